subdir('models')

datadir = get_option('datadir')
po_dir = meson.project_source_root() / 'po'

desktop_files = []
foreach file : [
  ['desktop', 'desktop', 'applications'],
  ['metainfo.xml', 'xml', 'metainfo'],
  ['xml', 'xml', 'mime/packages'],
]
  name = application_id + '.' + file[0]
  desktop_files += i18n.merge_file(input: name + '.in', output: name, type: file[1], po_dir: po_dir,
    install: true, install_dir: datadir / file[2])
endforeach

install_subdir('icons', install_dir: datadir)

install_data('completion/saltus.bash', rename: 'saltus',
  install_dir: datadir / 'bash-completion/completions')
install_symlink('saltus-cli', pointing_to: 'saltus',
  install_dir: datadir / 'bash-completion/completions')
# Debian's zsh looks in a different folder for what packages install.
install_data('completion/saltus.zsh', rename: '_saltus',
  install_dir: datadir / 'zsh'
    / (get_option('prefix') == '/usr' ? 'vendor-completions' : 'site-functions'))

# A package's own system refreshes these caches, so with DESTDIR meson leaves them alone.
gnome.post_install(
  gtk_update_icon_cache: find_program('gtk4-update-icon-cache', 'gtk-update-icon-cache',
    required: false).found(),
  update_desktop_database: find_program('update-desktop-database', required: false).found(),
  update_mime_database: find_program('update-mime-database', required: false).found(),
)
