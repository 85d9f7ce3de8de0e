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
      - tutorial.md
  - 日本語:
      - README.ja.md
      - tutorial.ja.md
  - Scenarios:
      - scenario-format.md
      - rules.md
      - calendar.md
      - closures.md
      - base-plan.md
      - base-duties.md
      - decisions.md
      - tradeoff.md
  - Formats:
      - formats/workbook.md
      - formats/gtfs.md
      - formats/oudia.md
      - formats/csv-and-excel.md
      - formats/grid.md
      - formats/roster.md
      - formats/tods.md
  - Plans:
      - reports.md
      - uncovered.md
      - steady.md
      - now.md
      - what-ifs.md
      - editor.md
      - operations.md
      - audit.md
  - Reference:
      - cli.md
      - python-api.md
      - languages.md
      - limits.md
      - glossary.md
  - Inside:
      - method.md
      - benchmarks.md
      - architecture.md
      - CONTRIBUTING.md
