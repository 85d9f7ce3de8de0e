"""The steps as Prefect tasks. Prefect caches none of them: the store does, by content and code version."""

from prefect import task
from prefect.cache_policies import NO_CACHE

from tasks.run import intake, publish, steps

ingest = task(intake.ingest, name="ingest", cache_policy=NO_CACHE, persist_result=False)
validate = task(intake.validate, name="validate", cache_policy=NO_CACHE, persist_result=False)
split = task(steps.split, name="split into trips", cache_policy=NO_CACHE, persist_result=False)
solve = task(steps.solve, name="solve", cache_policy=NO_CACHE, persist_result=False)
verify = task(steps.verify, name="verify", cache_policy=NO_CACHE, persist_result=False)
report = task(publish.report, name="report", cache_policy=NO_CACHE, persist_result=False)
