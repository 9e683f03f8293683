# Only the script `run` builds these. The test model/language replays inputs/.
foreach name : ['fuzz-model', 'fuzz-ode', 'fuzz-tex']
  executable(name, name + '.c', dependencies: core_dep, link_args: '-fsanitize=fuzzer',
    build_by_default: false)
endforeach
