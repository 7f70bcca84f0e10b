#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "input/fields.hpp"
#include "pmsm_synth/input/motor_file.hpp"

namespace pmsm_synth {
namespace {

using Json = nlohmann::ordered_json;
using Kind = Field::Kind;

Json number_or_text(const Field& field, double min, double max) {
  Json schema{{"type", {field.kind == Kind::integer ? "integer" : "number", "string"}},
              {"minimum", min},
              {"maximum", max},
              {"pattern", "[0-9]"}};
  if (field.key == "poles") schema["multipleOf"] = 2;
  if (field.dimension == Dimension::back_emf) {
    schema = {{"type", "string"}, {"pattern", "[0-9].*[Vv]"}};
  }
  return schema;
}

Json schema_of(const Field& field) {
  Json schema{{"description", field.help}};
  if (field.kind == Kind::text) {
    schema["type"] = "string";
  } else if (field.kind == Kind::choice) {
    for (const std::string_view choice : field.choices) schema["enum"].push_back(choice);
  } else if (field.kind == Kind::spread) {
    const Json limits{{"type", "array"},
                      {"items", number_or_text(field, field.min, field.max)},
                      {"minItems", 2},
                      {"maxItems", 2}};
    schema["anyOf"] = Json::array({number_or_text(field, 0, -field.min), limits});
  } else {
    schema.update(number_or_text(field, field.zero_allowed ? 0 : field.min, field.max));
    if (!base_unit(field.dimension).empty() && field.dimension != Dimension::back_emf) {
      schema["description"] =
          fmt::format("{}. A bare number is in {}.", field.help, base_unit(field.dimension));
    }
  }
  if (!field.fallback.empty()) schema["default"] = field.fallback;
  schema["examples"] = Json::array({Json::parse(field.example)});
  return schema;
}

/// One of the keys of `group` has to be there; for all but the magnet's, no more than one.
Json group_rule(std::string_view group) {
  Json options = Json::array();
  for (const Field& field : fields()) {
    if (field.group == group && field.key != "L_q") {
      options.push_back({{"required", Json::array({field.key})}});
    }
  }
  return {{group == "magnet" ? "anyOf" : "oneOf", options}};
}

}  // namespace

std::string motor_schema() {
  Json properties;
  for (const Field& field : fields()) {
    if (field.section().empty()) {
      properties[std::string(field.key)] = schema_of(field);
    } else {
      Json& section = properties[std::string(field.section())];
      section["type"] = "object";
      section["properties"][std::string(field.leaf())] = schema_of(field);
    }
  }
  properties["envelope"]["required"] = Json::array({"i_max"});
  properties["joint"]["required"] = Json::array({"link_inertia", "shaped_inertia", "stiffness"});
  const Json top_speed = Json::parse(R"({"anyOf": [
      {"properties": {"envelope": {"required": ["speed_max"]}}},
      {"required": ["drive"], "properties": {"drive": {"required": ["dc_voltage"]}}}]})");
  const Json schema{
      {"$schema", "http://json-schema.org/draft-07/schema#"},
      {"title", "pmsm-synth motor file"},
      {"type", "object"},
      {"properties", properties},
      {"required", Json::array({"envelope"})},
      {"dependencies", {{"L_d", Json::array({"L_q"})}, {"L_q", Json::array({"L_d"})}}},
      {"allOf", Json::array({group_rule("R"), group_rule("L"), group_rule("n_p"),
                             group_rule("magnet"), top_speed})}};
  return schema.dump(2) + "\n";
}

}  // namespace pmsm_synth
