# The deployments of `cellform serve`, for a work pool. Set the pool, the paths and the schedule, then:
#   prefect deploy --all
# The workers need cellform installed, and must see the plants and the results folder at these paths.
# `overlap` keeps runs apart. Set no concurrency limit: after a hard stop, Prefect never frees its slot.
name: cellform

pull: []

definitions:
  work_pool: &work_pool
    name: cellform
  plants: &plants
    - /srv/cellform/plants

deployments:
  - name: nightly
    description: Reads every plant afresh, solves those that changed, and publishes the results.
    entrypoint: flows.replan.replan
    tags: [cellform, nightly]
    parameters:
      plants: *plants
      out: /srv/cellform/results
      overlap: skip
    schedules:
      - cron: "0 2 * * *"
        timezone: UTC
    concurrency_limit: null
    work_pool: *work_pool

  - name: sweep
    description: What if? Choose Run, then Custom run, and fill in the overrides to try.
    entrypoint: flows.replan.replan
    tags: [cellform, sweep]
    parameters:
      plants: *plants
      out: /srv/cellform/results/sweeps
      overlap: wait
    concurrency_limit: null
    work_pool: *work_pool
