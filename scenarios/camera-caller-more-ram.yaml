description: The same pictures on a G1 with 288 MB, where the caller survives
extends: camera-caller
set: {memory.ram: 288MB}
steps:
  - boot
  - launch: survey
  - repeat:
      times: 3
      steps:
        - wait: 20s
        - launch: {app: camera, result_to: survey}
        - wait: 10s
        - back
  - expect:
      that:
        - count(activity_results[delivered=true]) == 3
        - count(activity_results[caller_killed=true]) == 0
