// Runs Perfetto's trace processor, as built for its web UI, under Node.
// Usage: node trace_processor.js FOLDER < requests > replies, both as TraceProcessorRpcStream.
const fs = require("fs"), path = require("path"), vm = require("vm");
const folder = process.argv[2], requests = new Uint8Array(fs.readFileSync(0));
const { stdout } = process;

// The bundle expects to be a web worker.
Object.assign(globalThis, {
  self: globalThis,
  WorkerGlobalScope: class {},
  location: { href: "file:///" },
  XMLHttpRequest: class {
    open(_, file) { this.file = path.join(folder, path.basename(file)); }
    send() { this.status = 200; this.response = fs.readFileSync(this.file); }
  },
});
Object.defineProperty(globalThis, "process", { value: undefined });
vm.runInThisContext(fs.readFileSync(path.join(folder, "engine_bundle.js"), "utf8"));

setTimeout(() => {
  const port = { postMessage: (reply) => stdout.write(reply) };
  globalThis.onmessage({ data: port });
  port.onmessage({ data: requests });
});
