"""System services with models of their own.

Each module here has `install(server: SystemServer) -> None`, called as every system_server is
made. It may call `server.provide` and `server.add`, and append to `server.app_observers`.
"""
