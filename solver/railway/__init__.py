"""The railway duty network, its pricing, and the way from columns back to duties."""
