description: Real bytecode inside an app; an iterator's garbage, and a leak that ends in a crash
profile: g1
steps:
  - boot
  - launch: mail
  - invoke: {app: mail, file: demo, method: Loops.indexed, args: [40000]}
  - invoke: {app: mail, file: demo, method: Loops.iterator, args: [40000]}
  - invoke: {app: mail, file: demo, method: Leak.keep, args: [6]}
  - snapshot: leaked
  - expect: {alive: [mail]}
  - invoke: {app: mail, file: demo, method: Leak.keep, args: [12]}
  - expect: {dead: [mail]}
