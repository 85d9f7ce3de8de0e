# For teams with a Prefect server and work pool of their own; `kouro serve` needs none of this.
# Install Kouro where the worker runs, and name the scenarios in the worker's environment:
#
#   KOURO_SCENARIOS=/srv/kouro/my-line KOURO_OUT=/srv/kouro/out prefect worker start --pool kouro --type process
#   prefect deploy --all
#
# docs/operations.md has the rest.
name: kouro

pull: []  # the worker runs the Kouro that is installed

deployments:
  - name: kouro
    entrypoint: kouro.deployment.plan
    description: Plan crew duties from the scenario's files as they are now.
    parameters:
      scenario: ""  # with several in KOURO_SCENARIOS, repeat this deployment for each, and give its name here
    work_pool:
      name: kouro
      job_variables:
        env:
          DO_NOT_TRACK: "1"
    schedules:
      - slug: changed-files
        interval: 900  # seconds
