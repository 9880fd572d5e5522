"""From uploaded files and options to an instance, with the readers' questions as the page shows them."""
