from django.utils.translation import gettext_lazy as _

from audit.catalogue import action

MAPPING_KEPT = action("mapping.kept", _("Column mapping saved"))
MAPPING_REMOVED = action("mapping.removed", _("Column mapping removed"))
CATEGORY_NAME_SET = action("category_name.set", _("Category name defined"))
CATEGORY_NAME_REMOVED = action("category_name.removed", _("Category name removed"))
