profile: profile.yaml
seed: 7
apps:
  reader: {package: com.example.reader, java_heap: 2MB, native_heap: 4MB}
steps:
  - boot
  - launch: reader
  - wait: 15s
  - home
  - repeat: {times: 1, steps: [{launch: mail}, {launch: reader}]}
  - call: {from: reader, service: package, size: 600KB, oneway: true}
  - shell: getprop init.svc.zygote
  - spawn: {name: p0, oom_adj: 0}
  - mmap: {process: p0, name: heap, size: 1MB}
  - touch: {process: p0, region: heap, offset: 16KB, size: 64KB, write: true}
  - fork: {parent: p0, child: p1}
  - kill: mail
  - expect: {alive: [reader, p1], dead: [mail], that: ["launches[-1].kind == hot"]}
