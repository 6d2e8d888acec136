"""Connects to the store of a URI, through one of Arrow's file systems."""

import os
from functools import cache
from typing import Literal, NamedTuple
from urllib.parse import parse_qsl, urlencode, urlsplit

import pyarrow as pa
from pyarrow import fs

from phrasemill.errors import UserError
from phrasemill.formats.locations import Uri

Kind = Literal["local", "mounted", "hdfs", "s3", "gcs", "azure"]

DBFS_MOUNT = "/dbfs"
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(["s3", "s3a", "s3n"], "s3"),
    **dict.fromkeys(["gs", "gcs"], "gcs"),
    **dict.fromkeys(["abfs", "abfss", "wasb", "wasbs", "az"], "azure"),
    **dict.fromkeys(["hdfs", "viewfs"], "hdfs"),
    "dbfs": "mounted",
}


class Place(NamedTuple):
    kind: Kind
    system: fs.FileSystem
    path: str
    """Within the file system."""


def locate(uri: Uri) -> Place:
    name = f"{uri.scheme}://{uri.authority}"
    if (kind := _KINDS.get(uri.scheme)) is None:
        raise UserError(f"cannot open {name}: use a path, or one of {', '.join(_KINDS)}.")
    if kind == "mounted":
        return Place(kind, fs.LocalFileSystem(), _databricks_path(uri))
    try:
        system, root = connect(uri.scheme, uri.authority, uri.options)
    except (pa.ArrowException, OSError, ValueError) as error:
        remedy = " Arrow needs Hadoop's client: set HADOOP_HOME, and CLASSPATH to the output of "
        remedy = remedy + "`hadoop classpath --glob`." if kind == "hdfs" else ""
        raise UserError(f"cannot open {name}: {str(error).rstrip('.')}.{remedy}") from error
    path = root.rstrip("/") + uri.path
    return Place(kind, system, path or "/" if kind == "hdfs" else path.lstrip("/"))


def is_set_up_for_arrow_alone(uri: Uri) -> bool:
    """Whether it is reached by options or variables that Hadoop's connectors do not see."""
    kind = _KINDS.get(uri.scheme)
    if kind == "azure":
        return "@" not in uri.authority or bool(uri.options or _azure_account(uri.authority))
    return bool(uri.options) or (kind == "s3" and "AWS_ENDPOINT_URL" in os.environ)


@cache
def connect(scheme: str, authority: str, query: str) -> tuple[fs.FileSystem, str]:
    """Return a file system, and the path of the bucket or container in it."""
    kind, options = _KINDS[scheme], dict(parse_qsl(query))
    if kind == "s3":
        scheme = "s3"
        if endpoint := options.get("endpoint_override") or os.environ.get("AWS_ENDPOINT_URL"):
            # Arrow would ask Amazon for the bucket's region, even where another server is named.
            region = os.environ.get("AWS_REGION", "us-east-1")
            options = {"region": region, "endpoint_override": endpoint} | options
    elif kind == "azure":
        if account := _azure_account(authority):
            return _connect_azure(account), authority.partition("@")[0]
        if not set(authority) & set("@.:"):
            raise ValueError(
                "no account is named. Write abfss://CONTAINER@ACCOUNT.dfs.core.windows.net/PATH, "
                "or set AZURE_STORAGE_CONNECTION_STRING"
            )
        scheme = "abfss"
        if "@" in authority:  # Arrow takes `container@` only before this name of the service
            authority = authority.replace(".blob.core.", ".dfs.core.")
    elif kind == "hdfs" and not authority:  # the cluster's default file system
        if not options:
            return fs.HadoopFileSystem("default", 0), ""
        authority = "default"
    return fs.FileSystem.from_uri(f"{scheme}://{authority}/?{urlencode(options)}".rstrip("?"))


def _azure_account(authority: str) -> dict[str, str] | None:
    """The fields of the connection string, if there is one and the URI names no other account."""
    text = os.environ.get("AZURE_STORAGE_CONNECTION_STRING", "")
    fields = {name: value for name, _, value in (f.partition("=") for f in text.split(";"))}
    if not fields.get("AccountName") and (endpoint := fields.get("BlobEndpoint")):
        fields["AccountName"] = urlsplit(endpoint).netloc.partition(".")[0]
    container, _, host = authority.partition("@")
    if not fields.get("AccountName") or "." in container:
        return None
    return fields if host.partition(".")[0] in ("", fields["AccountName"]) else None


def _connect_azure(fields: dict[str, str]) -> fs.FileSystem:
    name, suffix = fields["AccountName"], fields.get("EndpointSuffix", "core.windows.net")
    endpoint = urlsplit(fields.get("BlobEndpoint") or f"https://{name}.blob.{suffix}")
    authority = endpoint.netloc.removeprefix(name)  # Arrow puts the name before a leading dot
    token = fields.get("SharedAccessSignature")
    secret = {"sas_token": f"?{token}"} if token else {"account_key": fields.get("AccountKey")}
    return fs.AzureFileSystem(
        name,
        blob_storage_authority=authority,
        dfs_storage_authority=authority.replace(".blob.", ".dfs."),
        blob_storage_scheme=endpoint.scheme,
        dfs_storage_scheme=endpoint.scheme,
        **secret,
    )


def _databricks_path(uri: Uri) -> str:
    """Databricks mounts its file system, and its volumes, on every machine of a cluster."""
    path = f"/{uri.authority}{uri.path}" if uri.authority else uri.path
    is_volume = path.startswith("/Volumes/")
    if not os.path.isdir(mount := "/Volumes" if is_volume else DBFS_MOUNT):
        raise UserError(
            f"cannot open dbfs:{path}: it is read through {mount}, which this machine lacks. Run "
            "on Databricks, or name the underlying store, such as s3://BUCKET/PATH."
        )
    return path if is_volume else DBFS_MOUNT + path
