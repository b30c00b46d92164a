"""An app's own files, as ContextImpl.java makes them."""

from sim.kernel.fs import FileSystem, Inode

PRIVATE_DIRECTORY, PRIVATE_FILE = 0o771, 0o660  # MODE_PRIVATE


def database_path(data_dir: str) -> str:
    return f"{data_dir}/databases/main.db"


def open_database(fs: FileSystem, data_dir: str, uid: int, size: int) -> Inode:
    """openOrCreateDatabase, which sets the file's mode each time."""
    fs.mkdir(f"{data_dir}/databases", PRIVATE_DIRECTORY, uid, uid)
    database = fs.ensure(database_path(data_dir), size, uid=uid, gid=uid)
    database.mode = PRIVATE_FILE
    return database
