<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/saltus/Saltus">
    <file>style.css</file>
    <file>style-hc.css</file>
    <file alias="icons/scalable/apps/org.saltus.Saltus.svg">data/icons/hicolor/scalable/apps/org.saltus.Saltus.svg</file>
    <file>ui/activity.ui</file>
    <file>ui/board.ui</file>
    <file>ui/canvas.ui</file>
    <file>ui/conditions.ui</file>
    <file>ui/finding-row.ui</file>
    <file>ui/findings-panel.ui</file>
    <file>ui/ranges.ui</file>
    <file>ui/shortcuts.ui</file>
    <file>ui/sidebar.ui</file>
    <file>ui/slider-menu.ui</file>
    <file>ui/slider.ui</file>
    <file>ui/toolbar.ui</file>
    <file>ui/window.ui</file>
  </gresource>
</gresources>
