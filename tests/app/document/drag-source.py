"""A small window from which the URIs on its command line can be dragged, as from a file manager."""

import sys

import gi

gi.require_version("Gtk", "4.0")
from gi.repository import Gdk, GLib, Gtk  # noqa: E402

uris = GLib.Bytes("".join(uri + "\r\n" for uri in sys.argv[1:]).encode())
window = Gtk.Window(title="Files", decorated=False, default_width=100, default_height=100)
window.add_controller(Gtk.DragSource(content=Gdk.ContentProvider.new_for_bytes("text/uri-list", uris)))
window.present()
GLib.MainLoop().run()
