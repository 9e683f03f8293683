app_sources += files(
  'glossary.c',
  'manual-window.c',
  'manual.c',
  'page.c',
  'section-view.c',
  'term-popover.c',
)

# Each bundle is made again when a file is changed, added or removed. The images are a bundle of
# their own because they are large, and seldom change.
foreach name, patterns : {
  'manual-pages': ['README.md', 'docs/*.md'],
  'manual-images': ['docs/images/*.png'],
}
  app_sources += custom_target(name, output: [name + '.c', name + '.h'], depfile: name + '.d',
    command: [python, files('bundle.py'), meson.project_source_root(), '@OUTPUT0@', '@DEPFILE@',
      patterns])
endforeach
