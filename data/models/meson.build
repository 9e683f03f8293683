# The gallery is the models that gallery.txt names, one on each line, in that order.
model_files = ['gallery.txt']
foreach name : import('fs').read('gallery.txt').split()
  model_files += name + '.saltus'
endforeach
foreach name : ['threshold-harvest', 'timed-release', 'delay', 'piecewise', 'planar', 'blank']
  model_files += 'templates' / name + '.saltus'
endforeach

model_resources = gnome.compile_resources('model-resources',
  configure_file(input: 'models.gresource.xml.in', output: 'models.gresource.xml',
    configuration: {'FILES': '<file>' + '</file><file>'.join(model_files) + '</file>'}),
  source_dir: meson.current_source_dir(),
  c_name: 'sal_models',
  extra_args: '--manual-register',
)
