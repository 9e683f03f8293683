# Only the script `run` builds these. The test model/language replays inputs/.
if '-fsanitize=fuzzer-no-link' in get_option('c_args')
  foreach name : ['fuzz-model', 'fuzz-ode']
    executable(name, name + '.c', dependencies: core_dep, link_args: '-fsanitize=fuzzer')
  endforeach
endif
