"""Why Redis failed, in words that an operator can act on."""

import redis
from redis.sentinel import MasterNotFoundError

FULL = "it is full: it has reached its maxmemory. DELETE finished jobs or layers, or raise that limit"
READ_ONLY = "it is a read-only replica. Point FIRELET_REDIS_URL at the primary"
NO_REPLICAS = "too few of its replicas are connected"
SILENT = "it does not answer"
_FORBIDDEN = "its user lacks a permission. Allow ~firelet:* and +@all -@dangerous"
_CLUSTER = "it is a cluster, which cannot run Firelet's script. Use one primary"
_UNKNOWN = "its host's name is not known"
_BY_WORD = {
    "maxmemory": FULL,
    "read only": READ_ONLY,
    "misconf": "it cannot write to its disk, which may be full",
    "noreplicas": NO_REPLICAS,
    "certificate": "its TLS certificate is not trusted, or is for another name. Add ssl_ca_certs=FILE to its URL",
    "ssl": "the TLS handshake fails. Check that rediss:// is right for that port",
    "no permissions": _FORBIDDEN,
    "can't access": _FORBIDDEN,
    "can't run this command": _FORBIDDEN,
    "cluster": _CLUSTER,
    "non local key": _CLUSTER,
    "name or service": _UNKNOWN,
    "name resolution": _UNKNOWN,
    "loading": "it is still loading",
}


def cause_of(error: Exception) -> str:
    text = str(error).lower()
    if isinstance(error, MasterNotFoundError):
        return "no sentinel names a primary. A failover may be under way"
    if isinstance(error, redis.AuthenticationError):
        return "it refuses the password in FIRELET_REDIS_URL"
    if isinstance(error, redis.TimeoutError):
        return SILENT
    if isinstance(error, redis.exceptions.ReadOnlyError):
        return READ_ONLY
    if isinstance(error, redis.exceptions.MovedError):
        return _CLUSTER
    # A connection error opens with the address, which is skipped because it could contain any of the words.
    reason = text.partition(". ")[2] if " connecting to " in text else text
    if known := next((cause for word, cause in _BY_WORD.items() if word in reason), None):
        return known
    if isinstance(error, redis.ConnectionError | OSError):
        return "it is not running, or has closed the connection"
    return f"it answers {str(error)[:120]!r}"
