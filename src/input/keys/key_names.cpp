// Finds the field that a typed key stands for, or that it was probably meant to be.

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "input/keys/fields.hpp"
#include "input/text/words.hpp"
#include "input/units/measure.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

std::string_view leaf_of(std::string_view key) { return key.substr(key.find('.') + 1); }

/// The key for a name that leaves open whether the value is per phase or between terminals.
std::string_view key_of_vague_name(std::string_view leaf) {
  const std::string name = squeezed_key(leaf);
  if (name == "resistance") return "R";
  return name == "inductance" ? "L" : "";
}

const std::map<std::string, KeyMatch>& key_index() {
  static const std::map<std::string, KeyMatch> index = [] {
    std::map<std::string, KeyMatch> names;
    for (const Field& field : fields()) {
      const auto add = [&](std::string_view list, KeyMatch::Name kind) {
        const KeyMatch match{&field, kind};
        for (const std::string_view name : words_of(list)) {
          if (field.section() != "tolerance") names[squeezed_key(name)] = match;
          if (field.section().empty()) continue;
          names[squeezed_key(fmt::format("{}.{}", field.section(), name))] = match;
        }
      };
      names[squeezed_key(field.key)] = {&field, KeyMatch::Name::own};
      add(field.aliases, KeyMatch::Name::alias);
      add(field.loose_names, KeyMatch::Name::loose);
      // A name that is loose at the top level is the key's own inside its section.
      if (!field.section().empty()) names[squeezed_key(field.key)].name = KeyMatch::Name::own;
    }
    return names;
  }();
  return index;
}

/// How far `typed` is from the name `known`; more than 2 if it is no slip of the hand. Short names
/// leave no room for one.
std::size_t slip(std::string_view typed, std::string_view known) {
  const std::string a = squeezed_key(typed);
  const std::string b = squeezed_key(known);
  const std::size_t room = std::min<std::size_t>(b.size() / 4, 2);
  if (a.size() > b.size() + room || b.size() > a.size() + room) return 3;
  const std::size_t distance = edit_distance(a, b);
  return distance <= room ? distance : 3;
}

/// Whether `typed` is the field's name with a unit after it, as in "bandwidth_hz". Only
/// common units count, since "L_m" and "J_oz_in2" may well be notes.
bool has_unit_suffix(std::string_view typed, const Field& field) {
  const std::string stem = lowered(field.leaf()) + "_";
  if (!lowered(typed).starts_with(stem)) return false;
  constexpr std::string_view common =
      "percent % db ohm ohms mohm mohms kohm h mh uh nh henry wb mwb uwb weber vs mvs kv kgm2 gm2 "
      "kgcm2 kgmm2 gcm2 gmm2 a ma amp amps apk apeak arms v mv vdc volt volts rpm krpm rps s sec "
      "ms msec us usec ns nsec hz khz mhz nms";
  const std::string_view unit = typed.substr(stem.size());
  if (!is_among(squeezed_key(unit), common)) return false;
  const auto one = if_valid(parse_quantity, "1 " + std::string(unit), field.dimension);
  return one && one->has_unit;
}

bool is_alias(std::string_view typed, const Field& field) {
  return std::ranges::any_of(words_of(field.aliases), [&](std::string_view name) {
    return squeezed_key(name) == squeezed_key(typed);
  });
}

}  // namespace

std::string squeezed_key(std::string_view key) {
  std::string result = lowered(key);
  std::erase_if(result, [](char c) { return c == '_' || c == '-' || c == ' '; });
  return result;
}

KeyMatch match_key(std::string_view key) {
  const auto found = key_index().find(squeezed_key(key));
  if (found == key_index().end()) return {};
  KeyMatch match = found->second;
  if (match.name == KeyMatch::Name::own && lowered(key) != lowered(match.field->key))
    match.name = KeyMatch::Name::alias;
  return match;
}

const Field* find_field(std::string_view key) { return match_key(key).field; }

std::string_view near_miss(std::string_view key) {
  if (key.size() > 80) return {};
  const std::size_t dot = key.find('.');
  const std::string section = dot == std::string_view::npos ? "" : lowered(key.substr(0, dot));
  const std::string_view leaf = leaf_of(key);
  if (const std::string_view meant = key_of_vague_name(leaf); !meant.empty()) return meant;

  // A field of the same section wins over an equally near one of another.
  std::string_view best;
  std::size_t least = 6;
  const auto offer = [&](std::string_view name, std::size_t distance, bool same_section) {
    const std::size_t score = 2 * distance + (same_section ? 0 : 1);
    if (score >= least) return;
    least = score;
    best = name;
  };
  for (const Field& field : fields()) {
    const bool same_section = field.section() == section;
    // Their names are as likely to be a file's own notes.
    if ((field.kind == Field::Kind::text || field.section() == "gains") && !same_section) continue;
    if (match_key(field.key).name == KeyMatch::Name::loose) continue;
    const bool renamed = is_alias(leaf, field) || has_unit_suffix(leaf, field);
    offer(field.key, renamed ? 1 : slip(leaf, field.leaf()), same_section);
  }
  for (const std::string_view name : sections()) {
    if (name != "gains") offer(name, slip(leaf, name), section.empty());
  }
  return best;
}

std::string key_advice(std::string_view key, std::string_view meant) {
  if (!key_of_vague_name(leaf_of(key)).empty()) {
    return fmt::format(
        "may be per phase or between terminals; write \"{0}\" for the first, \"{0}_ll\" for the "
        "second",
        meant);
  }
  const Field* field = find_field(meant);
  const bool names_unit = field != nullptr && has_unit_suffix(leaf_of(key), *field);
  return fmt::format("unknown key; did you mean \"{}\"?{}", meant,
                     names_unit ? " The unit then goes into the value." : "");
}

}  // namespace pmsm_synth
