"""What the ledger says of benchmarks, and of terms worked out as a fund is added."""

from django.utils.translation import gettext_lazy as _

from audit.catalogue import action, key
from funds.benchmark.assets import Asset

INDEX_NAMED = action("index.named", _("What an index holds was stated"))

key("index_key", _("Index or rate"))
key("asset", _("Holds"), Asset.choices)
key("worked_out", _("Worked out, not stated"))
