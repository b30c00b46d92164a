"""Rebuilds the core library's DEX, the shipped demo and the tests' programs from their sources.

    python tests/bytecode/build.py        # needs javac and d8 on PATH

It also records a digest of each one's sources, by which a test notices a stale file.
"""

import hashlib
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
CORE = ROOT / "sim" / "dalvik" / "interp" / "core"
DIGESTS = HERE / "built.json"
SOURCES = {  # of each DEX, which lies beside its folder
    "core": CORE,
    "demo": ROOT / "scenarios" / "demo",
    "programs": HERE / "programs",
}
THROWABLE = """package {package};
public class {name} extends {base} {{
    public {name}() {{}}
    public {name}(String message) {{ super(message); }}
    public {name}(String message, Throwable cause) {{ super(message, cause); }}
    public {name}(Throwable cause) {{ super(cause); }}
}}
"""
# `// for WORD in: a b` repeats the source up to `// end`, with each of them in place of WORD.
REPEATED = re.compile(r"// for (\w+) in: (.*?)\n(.*?)// end", re.DOTALL)


def digest(folder):
    found = hashlib.sha256()
    for path in sorted(path for path in folder.rglob("*") if path.suffix in (".java", ".txt")):
        found.update(path.read_text("utf-8").encode())
    return found.hexdigest()


def expand_core(folder):
    """Write the classes that would otherwise be copies of one another."""
    for line in (folder / "throwables.txt").read_text().splitlines()[1:]:
        full, base = line.split()
        package, _, name = full.rpartition(".")
        text = THROWABLE.format(package=package, name=name, base=base)
        (folder / f"{full.replace('.', '/')}.java").write_text(text)
    builder = (folder / "java/lang/StringBuilder.java").read_text()
    (folder / "java/lang/StringBuffer.java").write_text(builder.replace("Builder", "Buffer"))
    (functions := folder / "java/util/function").mkdir()
    for line in (folder / "functions.txt").read_text().splitlines()[1:]:
        head, method = line.split(":")
        text = f"package java.util.function;\npublic interface {head} {{{method} }}\n"
        (functions / f"{head.partition('<')[0]}.java").write_text(text)
    for source in folder.rglob("*.java"):
        source.write_text(REPEATED.sub(_repeat, source.read_text()))


def _repeat(found):
    word, choices, stretch = found.groups()
    return "".join(stretch.replace(word, choice) for choice in choices.split())


def compile_java(sources, classes, *options):
    classes.mkdir()
    quiet = "-nowarn", "-Xlint:none", "-encoding", "UTF-8"
    files = sorted(sources.rglob("*.java"))
    subprocess.run(["javac", *quiet, *options, "-d", classes, *files], check=True)


def build(name, scratch):
    sources = shutil.copytree(SOURCES[name], scratch / name)
    classes = scratch / f"{name}-classes"
    if name == "core":
        expand_core(sources)
        compile_java(sources, classes, "-source", "8", "-target", "8", "-bootclasspath", classes)
    else:
        compile_java(sources, classes, "--release", "8")
    files = sorted(classes.rglob("*.class"))
    # Debug mode keeps line numbers, and leaves the code closer to what dx wrote.
    options = ["--min-api", "1", "--force-passthrough-assertions", "--output", scratch]
    if name == "programs":  # they have lambdas; a platform build leaves library calls as they are
        jdk = Path(shutil.which("javac")).resolve().parent.parent
        options += "--android-platform-build", "--lib", jdk
    else:
        options.append("--no-desugaring")
    subprocess.run(["d8", *options, *files], check=True)
    shutil.copyfile(scratch / "classes.dex", SOURCES[name].with_suffix(".dex"))


def main(names):
    if lacking := [tool for tool in ("javac", "d8") if not shutil.which(tool)]:
        sys.exit(f"{' and '.join(lacking)} must be on PATH; d8 is in Android's build tools")
    digests = json.loads(DIGESTS.read_text()) if DIGESTS.exists() else {}
    with tempfile.TemporaryDirectory() as scratch:
        for name in names or SOURCES:
            build(name, Path(scratch))
            digests[name] = digest(SOURCES[name])
    DIGESTS.write_text(json.dumps(digests, indent=2, sort_keys=True) + "\n")


if __name__ == "__main__":
    main(sys.argv[1:])
