// The command that writes the probe's header.

#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/delivery.hpp"
#include "output/firmware/probe_header.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth::cli {

Exit run_probe(const Options& options) {
  const std::string prefix = options.prefix.value_or("probe");
  if (!is_identifier(prefix)) {
    throw InputError(
        {fmt::format("--prefix: {} is not a C identifier that starts with a letter; try \"{}\"",
                     quoted_excerpt(as_utf8(prefix)), identifier_from(prefix))});
  }
  write_guarded({{options.output.value_or("-"), probe_header(prefix), kinds::header}}, options);
  return Exit::holds;
}

}  // namespace pmsm_synth::cli
