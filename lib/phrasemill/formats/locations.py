"""The syntax of locations: local paths and URIs, in one absolute form.

In that form a URI's options stand before its path, `s3://bucket;region=eu-west-1/work`, so that
appending `/name` gives a location within it, with the same options.
"""

import os
import re
import socket
from typing import NamedTuple
from urllib.parse import unquote

from phrasemill.errors import UserError

_URI = re.compile(r"([a-zA-Z][a-zA-Z0-9+.-]+):(?://([^/?]*)|(?=/))(.*)", re.DOTALL)
_QUERY = re.compile(r"\?([\w.-]+=[^?]*)$")
_OPTIONS = re.compile(
    r"region|scheme|endpoint_override|allow_bucket_\w+|tls_\w+|smart_defaults"  # S3
    r"|location|retry_limit_seconds|project_id"  # Google Cloud Storage
    r"|\w+_storage_authority|credential_kind|tenant_id|client_id|enable_tls|background_writes"
    r"|user|replication|buffer_size|default_block_size|kerb_ticket|(dfs|fs|hadoop|ipc)\..+"  # HDFS
)
"""The options of Arrow's file systems. Any other `?` is part of a name or of a glob."""
_SECRETS = {"sig", "client_secret"}
_WITHOUT_HOST = ("file", "hdfs", "viewfs", "dbfs")


class Uri(NamedTuple):
    scheme: str
    authority: str
    options: str
    """As in a query: `name=value&name=value`."""
    path: str

    def __str__(self) -> str:
        options = self.options and ";" + self.options.replace("/", "%2F")
        return f"{self.scheme}://{self.authority}{options}{self.path}"


def parse_uri(location: str) -> Uri | None:
    """Split a URI, or return None for a path. A scheme has two letters or more, unlike a drive."""
    if (match := _URI.fullmatch(location)) is None:
        return None
    scheme, authority, path = match[1].lower(), match[2], match[3]
    if authority is None and scheme not in _WITHOUT_HOST:  # pathlib makes s3://b/x into s3:/b/x
        return parse_uri(f"{scheme}:/{path}")
    authority, _, options = (authority or "").partition(";")
    if scheme != "file" and (query := _QUERY.search(path)):
        names = {option.partition("=")[0] for option in query[1].split("&")}
        if names & _SECRETS:
            raise UserError(
                f"{scheme}://{authority}{path[: query.start()]} comes with a secret, which would "
                "be saved in the workspace. Put it into AZURE_STORAGE_CONNECTION_STRING or "
                "AZURE_CLIENT_SECRET instead."
            )
        if any(map(_OPTIONS.fullmatch, names)):
            path, options = path[: query.start()], "&".join(filter(None, [options, query[1]]))
    return Uri(scheme, authority, options, path.rstrip("/") or ("" if authority else "/"))


def absolute(location: str | os.PathLike[str]) -> str:
    """Make a location independent of the working directory. `file:` URIs become paths."""
    text = os.fspath(location)
    if (uri := parse_uri(text)) and uri.scheme != "file":
        return str(uri)
    path = _file_path(uri) if uri else os.path.expanduser(text)
    return os.path.abspath(path).replace(os.path.sep, "/")


def is_local(location: str) -> bool:
    uri = parse_uri(location)
    return uri is None or uri.scheme == "file"


def refuse_unknown_options(location: str) -> None:
    """Raise for a URI that is about to be created with what looks like options in its name."""
    if not is_local(location) and (query := _QUERY.search(location)):
        raise UserError(
            f"{location}: the store has no option '{query[1].partition('=')[0]}'. Check its "
            "spelling, or choose a name without a question mark."
        )


def hadoop_path(location: str) -> str:
    """Return the URI for Spark, which resolves a bare path in the default file system."""
    if uri := parse_uri(location):
        return str(uri._replace(scheme="s3a" if uri.scheme == "s3" else uri.scheme, options=""))
    if re.match(r"[a-zA-Z]:[\\/]|\\\\", location):  # a drive must not be taken for the host
        location = re.sub("^(?!/)", "/", location.replace("\\", "/"))
    return f"file://{location}"


def hadoop_pattern(location: str) -> str:
    """Escape a location for Spark's readers, which take every path as a glob."""
    return re.sub(r"([\\*?\[\]{}])", r"\\\1", hadoop_path(location))


def _file_path(uri: Uri) -> str:
    path = unquote(uri.path)
    is_here = uri.authority.lower() in ("", "localhost", socket.gethostname().lower())
    if os.path.sep == "\\":
        if re.fullmatch("[a-zA-Z]:", uri.authority):
            return uri.authority + path
        return re.sub("^/(?=[a-zA-Z]:)", "", path) if is_here else f"//{uri.authority}{path}"
    if not is_here:
        raise UserError(f"{uri} names the host '{uri.authority}'. Write file:///PATH, or a path.")
    return path
