# To find the RAM below which it happens, and how often:
#   droidsim sweep camera-caller --vary memory.ram=192MB,208MB,224MB,256MB --seeds 5
# The expectations describe the G1 as it was sold.
description: An app asks the camera for a picture, and is killed while it waits
profile: g1
apps:
  survey:                            # a field-survey app with a map on screen; assumed
    package: com.example.survey
    classes: 700
    java_heap: 4MB
    native_heap: 18MB
    process_share: 0.15
    create_cycles: 600M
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
      alive: [survey]                # started again from its saved state, with the picture
      that:
        - count(activity_results[delivered=true]) == 3
        - count(activity_results[caller_killed=true]) >= 1
        - kills[survey].by == lmk
        - min(activity_results.caller_adj) >= 7
