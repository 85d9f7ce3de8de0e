"""Public crew scheduling instances, solved by Kouro's engine with a pricer of their own."""
