description: Two services call each other with their locks held
profile: nexus-one
apps:
  accounts:
    package: com.example.accounts
    services:
      store:
        lock: accounts
        methods:
          read: {}
          remove: {time: 50ms, calls: [{service: engine, method: cancel}]}
  sync:
    package: com.example.sync
    services:
      engine:
        lock: queue
        methods:
          cancel: {}
          run: {time: 50ms, calls: [{service: store, method: read}]}
          recheck: {calls: [{service: store, method: remove}]}
steps:
  - boot
  - launch: contacts

  # One at a time all is well. Even a call that comes back into its caller's process is safe,
  # because it runs on the waiting thread, which holds the lock already.
  - call: {from: contacts, service: store, method: remove}
  - call: {from: contacts, service: engine, method: run}
  - call: {from: contacts, service: engine, method: recheck}
  - expect: {that: ["count(calls[status=ok]) == 3", "count(binder.deadlocks) == 0"]}

  # Together, each takes its own lock and then needs the other's.
  - call: {from: contacts, service: store, method: remove, wait: false}
  - call: {from: contacts, service: engine, method: run}
  - expect:
      that:
        - count(binder.deadlocks) == 1
        - count(binder.deadlocks[0].cycle) == 4
        - count(binder.deadlocks[0].cycle[kind=lock]) == 2
        - sum(calls.unanswered) == 2
