"""SQL on a trace, answered by Perfetto's own trace processor."""

import subprocess
from importlib.resources import files
from pathlib import Path

from tests.conftest import ROOT, missing

ENGINE = ROOT / ".tools" / "perfetto"
NULL, INTEGER, FLOAT, STRING = 1, 2, 3, 4  # QueryResult.CellsBatch.CellType


def query(node, trace, **statements):
    """Each statement's rows, by its name. One call loads the trace once."""
    if not (ENGINE / "engine_bundle.js").exists():
        missing("Perfetto's trace processor is not in .tools; .ci/install-tools fetches it")
    stream = _stream_class()
    requests = [
        {"request": "TPM_APPEND_TRACE_DATA", "append_trace_data": trace.read_bytes()},
        {"request": "TPM_FINALIZE_TRACE_DATA"},
        *(
            {"request": "TPM_QUERY_STREAMING", "query_args": {"sql_query": sql}}
            for sql in statements.values()
        ),
    ]
    sent = stream(msg=[request | {"seq": n} for n, request in enumerate(requests)])
    command = [node, Path(__file__).with_name("trace_processor.js"), ENGINE]
    done = subprocess.run(command, input=sent.SerializeToString(), capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr.decode()[-2000:]
    tables, cells, width = [], [], 0
    for reply in stream.FromString(done.stdout).msg:
        result = reply.query_result
        assert not (reply.fatal_error or reply.append_result.error or result.error), reply
        width = len(result.column_names) or width
        for batch in result.batch:
            cells += _cells(batch)
            if batch.is_last_batch:
                tables.append(list(zip(*[iter(cells)] * width, strict=True)))
                cells = []
    return dict(zip(statements, tables, strict=True))


def _cells(batch):
    sources = {
        INTEGER: iter(batch.varint_cells),
        FLOAT: iter(batch.float64_cells),
        STRING: iter(batch.string_cells.split("\0")),
    }
    return [None if kind == NULL else next(sources[kind]) for kind in batch.cells]


def _stream_class():
    from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

    raw = (files("perfetto.trace_processor") / "trace_processor.descriptor").read_bytes()
    pool = descriptor_pool.DescriptorPool()
    for file in descriptor_pb2.FileDescriptorSet.FromString(raw).file:
        pool.Add(file)
    described = pool.FindMessageTypeByName("perfetto.protos.TraceProcessorRpcStream")
    return message_factory.GetMessageClass(described)
