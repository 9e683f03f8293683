resources = gnome.compile_resources('saltus-resources', 'saltus.gresource.xml',
  source_dir: ['.', '..'], c_name: 'sal')
