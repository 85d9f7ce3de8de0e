site_name: Kouro
site_description: Railway crew duties for every stage of a reopening after a disaster
strict: true
use_directory_urls: false
hooks: [scripts/docs_site.py]

theme:
  name: material
  font: false # web fonts would come from Google
  icon: { logo: material/train }
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey }
    - { media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey }

plugins:
  - search: { lang: [en, ja] }

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } } # anchors as on GitHub

validation:
  anchors: warn
  unrecognized_links: warn

# A page that is not listed here appears under "More".
nav:
  - Start:
      - README.md
      - install.md
  - Guides:
      - guides/enter.md
      - guides/closure.md
      - guides/sick.md
      - guides/slip.md
      - guides/next-week.md
      - guides/normal.md
      - guides/conductors.md
      - guides/uncovered.md
      - guides/auditor.md
      - guides/backup.md
      - guides/team.md
  - 日本語:
      - README.ja.md
      - guides/enter.ja.md
      - guides/closure.ja.md
      - guides/sick.ja.md
      - guides/slip.ja.md
      - guides/next-week.ja.md
      - guides/normal.ja.md
      - guides/conductors.ja.md
      - guides/uncovered.ja.md
      - guides/auditor.ja.md
      - guides/backup.ja.md
      - guides/team.ja.md
  - Your railway:
      - scenario-format.md
      - rules.md
      - base-plan.md
      - base-duties.md
      - closures.md
      - decisions.md
  - Planning:
      - calendar.md
      - now.md
      - steady.md
      - what-ifs.md
      - uncovered.md
      - tradeoff.md
      - editor.md
  - Results:
      - reports.md
      - plans.md
      - formats/tods.md
      - audit.md
  - Files to read:
      - formats/workbook.md
      - formats/csv-and-excel.md
      - formats/grid.md
      - formats/gtfs.md
      - formats/oudia.md
      - formats/roster.md
      - limits.md
  - Running it:
      - cli.md
      - operations.md
      - python-api.md
      - languages.md
      - glossary.md
      - CHANGELOG.md
  - Inside:
      - method.md
      - benchmarks.md
      - architecture.md
      - CONTRIBUTING.md
