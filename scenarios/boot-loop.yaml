description: A critical service keeps crashing until init reboots to recovery; the report says why
profile: g1
steps:
  - crash: {service: servicemanager, times: always, after: 3s}
  - boot: {expect: failure}
  - expect:
      that:
        - boot.diagnosis.first.subject == servicemanager
        - services[servicemanager].exits == 5
        - boot.failure contains recovery
