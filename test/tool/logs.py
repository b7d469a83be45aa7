# SPDX-License-Identifier: GPL-2.0-or-later
"""Lines of a log, as syslog writes them."""

import json


def audit_line(**members):
    """Of a call for which no source gave a PSAP."""
    audit = {"call_id": "1", "source": "default", "reason": "why",
             "attempts": [{"to": "default", "hop": "psap", "status": 200}]}
    return ("Jan  1 00:00:00 host kamailio[1]: NOTICE: audit: "
            f"{json.dumps({**audit, **members})}\n")
