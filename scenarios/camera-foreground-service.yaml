description: A foreground service saves the camera's caller, and others die instead
extends: camera-caller
apps:
  survey:
    services:
      keep-alive: {foreground: true}
steps:
  - boot
  - launch: survey
  - launch: {app: camera, result_to: survey}     # without the service
  - wait: 10s
  - back
  - start_service: keep-alive
  - wait: 20s
  - launch: {app: camera, result_to: survey}     # with it
  - wait: 10s
  - back
  - expect:
      that:
        - activity_results[0].caller_killed == true
        - activity_results[1].caller_killed == false
        - activity_results[1].caller_adj <= 2
        - count(activity_results[1].killed) >= 1
        - activity_results[1].return_ms < 0.5 * activity_results[0].return_ms
