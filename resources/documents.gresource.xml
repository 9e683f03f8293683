<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/saltus/Saltus">
    <file>document/editor.ui</file>
    <file>document/export-dialog.ui</file>
    <file>document/figure-form.ui</file>
    <file>document/gallery-card.ui</file>
    <file>document/gallery-page.ui</file>
    <file>document/menu.ui</file>
    <file>document/template-dialog.ui</file>
    <file>teaching/classroom.ui</file>
    <file>teaching/lesson-bar.ui</file>
    <file>teaching/playback-bar.ui</file>
    <file>document/saltus.lang</file>
    <file>document/style.css</file>
    <file>teaching/style.css</file>
  </gresource>
</gresources>
