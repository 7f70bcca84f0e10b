#include <fmt/format.h>

#include "input/keys/fields.hpp"
#include "input/text/words.hpp"
#include "pmsm_synth/input/motor_file.hpp"

namespace pmsm_synth {

std::string starter_file() {
  constexpr std::string_view filled_in =
      "name R L n_p k_t envelope.i_max envelope.speed_max target.bandwidth";
  // Plain JSON without comments, so that any editor or pipeline takes it.
  std::string text =
      "{\n  \"description\": \"Put in your own values. R and L are per phase (use R_ll and L_ll "
      "between terminals), n_p counts pole pairs (or use poles), and currents are peak (or write "
      "Arms). Kv, Ke or flux_linkage may replace k_t. 'pmsm-synth schema motor' lists every key.\"";
  std::string_view section;
  for (const Field& field : fields()) {
    if (!is_among(field.key, filled_in)) continue;
    if (field.section() != section) {
      text += fmt::format("{},\n  \"{}\": {{\n", section.empty() ? "" : "\n  }", field.section());
      section = field.section();
    } else {
      text += ",\n";
    }
    text +=
        fmt::format("{}\"{}\": {}", section.empty() ? "  " : "    ", field.leaf(), field.example);
  }
  return text + "\n  }\n}\n";
}

}  // namespace pmsm_synth
