// What the table of fields tells a user: the schema of a motor file, and a file to start from.

#include <fmt/format.h>

#include <array>
#include <nlohmann/json.hpp>

#include "input/keys/fields.hpp"
#include "input/text/words.hpp"
#include "pmsm_synth/input/motor_file.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

using Json = nlohmann::ordered_json;
using Kind = Field::Kind;

constexpr std::array<std::string_view, 4> motor_groups{"R", "L", "n_p", "magnet"};

/// A pattern for any of `names`, in any letter case and with any marks between the letters.
std::string pattern_of(const std::vector<std::string_view>& names) {
  std::vector<std::string> options;
  for (const std::string_view name : names) {
    std::string& option = options.emplace_back();
    const std::string small = squeezed_key(name);
    const std::string capital = uppered(small);
    for (std::size_t k = 0; k < small.size(); ++k)
      option += fmt::format("[{}{}][ _-]*", capital[k], small[k]);
  }
  return fmt::format("^\\s*({})\\s*$", fmt::join(options, "|"));
}

Json number_or_text(const Field& field, double min, double max) {
  Json schema{{"type", {field.kind == Kind::integer ? "integer" : "number", "string"}},
              {"minimum", min},
              {"maximum", max},
              {"pattern", "[0-9０-９]"}};
  if (!field.word.empty()) schema["pattern"] = "[0-9０-９]|" + pattern_of({field.word});
  if (field.key == "poles") schema["multipleOf"] = 2;
  if (field.dimension == Dimension::back_emf)
    schema = {{"type", Json::array({"string"})}, {"pattern", "[0-9０-９].*[VvＶｖ]"}};
  return schema;
}

/// What a value of `field` may be, null included.
Json value_rule(const Field& field) {
  if (field.key == "phases") return {{"if", {{"type", "integer"}}}, {"then", {{"const", 3}}}};
  if (match_key(field.key).name == KeyMatch::Name::loose) return Json::object();
  if (field.kind == Kind::text) return {{"type", {"string", "number", "null"}}};
  if (field.kind == Kind::choice) {
    const std::vector<std::string_view> choices(field.choices.begin(), field.choices.end());
    const Json any_spelling{{"type", Json::array({"string", "null"})},
                            {"pattern", pattern_of(choices)}};
    return {{"anyOf", Json::array({Json{{"enum", choices}}, any_spelling})}};
  }
  const bool is_spread = field.kind == Kind::spread;
  Json rule = is_spread ? number_or_text(field, 0, -field.min)
                        : number_or_text(field, field.zero_allowed ? 0 : field.min, field.max);
  rule["type"].push_back("null");
  if (!is_spread) return rule;
  const Json limits{{"type", "array"},
                    {"items", number_or_text(field, field.min, field.max)},
                    {"minItems", 2},
                    {"maxItems", 2}};
  return {{"anyOf", Json::array({rule, limits})}};
}

std::vector<std::string_view> other_names(const Field& field) {
  std::vector<std::string_view> names = words_of(field.aliases);
  for (const std::string_view name : words_of(field.loose_names)) {
    if (name != field.key) names.push_back(name);
  }
  return names;
}

Json schema_of(const Field& field) {
  std::string description(field.help);
  if (!base_unit(field.dimension).empty() && field.dimension != Dimension::back_emf)
    description += fmt::format(". A bare number is in {}", base_unit(field.dimension));
  if (const auto names = other_names(field); !names.empty())
    description += fmt::format(". Also called {}", fmt::join(names, ", "));
  Json schema{{"description", description == field.help ? description : description + "."}};
  schema.update(value_rule(field));
  if (!field.fallback.empty()) schema["default"] = field.fallback;
  schema["examples"] = Json::array({Json::parse(field.example)});
  return schema;
}

Json reference_to(std::string_view definition) {
  return {{"$ref", fmt::format("#/definitions/{}", definition)}};
}

/// For each group, the names of its keys, and the rule that a file has one of them.
Json group_definitions() {
  Json definitions;
  for (const std::string_view group : motor_groups) {
    std::vector<std::string_view> names;
    for (const Field& field : fields()) {
      if (field.group != group) continue;
      names.push_back(field.key);
      for (const std::string_view name : other_names(field)) names.push_back(name);
    }
    const std::string key = fmt::format("{}_name", group);
    definitions[key] = {{"pattern", pattern_of(names)}};
    definitions[fmt::format("has_{}", group)] = {
        {"not", {{"propertyNames", {{"not", reference_to(key)}}}}}};
  }
  return definitions;
}

/// Any key may be left to --spec or to the motor file that this one is the --spec of. But where all
/// of the motor but one constant is there, an unknown key is most likely that one, misspelt.
Json misspelling_rule(const Json& properties) {
  Json known = Json::array({"$schema", "provenance"});
  for (const auto& property : properties.items()) known.push_back(property.key());
  Json names = Json::array({Json{{"enum", known}}, Json{{"pattern", "\\."}}});
  Json one_missing = Json::array();
  for (const std::string_view missing : motor_groups) {
    names.push_back(reference_to(fmt::format("{}_name", missing)));
    Json parts = Json::array();
    for (const std::string_view group : motor_groups) {
      const Json has = reference_to(fmt::format("has_{}", group));
      parts.push_back(group == missing ? Json{{"not", has}} : has);
    }
    one_missing.push_back({{"allOf", parts}});
  }
  return {{"if", {{"anyOf", one_missing}}}, {"then", {{"propertyNames", {{"anyOf", names}}}}}};
}

Json contradiction_rule(const std::string& a, const std::string& b) {
  const Json stated{{"not", {{"type", "null"}}}};
  return {{"not", {{"required", Json::array({a, b})}, {"properties", {{a, stated}, {b, stated}}}}}};
}

}  // namespace

std::string motor_schema() {
  Json properties;
  for (const Field& field : fields()) {
    if (field.section().empty()) {
      properties[std::string(field.key)] = schema_of(field);
    } else {
      Json& section = properties[std::string(field.section())];
      section["type"] = Json::array({"object", "null"});
      section["properties"][std::string(field.leaf())] = schema_of(field);
    }
  }
  Json rules = Json::array({misspelling_rule(properties), contradiction_rule("R", "R_ll"),
                            contradiction_rule("L", "L_ll"), contradiction_rule("n_p", "poles")});
  for (const char* axis : {"L_d", "L_q"}) {
    rules.push_back(contradiction_rule("L", axis));
    rules.push_back(contradiction_rule("L_ll", axis));
  }
  const Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
                    {"title", "pmsm-synth motor file"},
                    {"type", "object"},
                    {"properties", properties},
                    {"allOf", rules},
                    {"definitions", group_definitions()}};
  return schema.dump(2) + "\n";
}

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
