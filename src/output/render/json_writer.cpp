#include "output/render/json_writer.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

namespace pmsm_synth {

using Json = nlohmann::ordered_json;

namespace {

/// For any value of the same type. A list is one of texts.
Json schema_of(const Json& value, bool or_null) {
  const char* type = value.is_number_integer() ? "integer" : value.type_name();
  Json schema;
  schema["type"] = or_null ? Json::array({type, "null"}) : Json(type);
  if (value.is_array()) schema["items"]["type"] = "string";
  return schema;
}

}  // namespace

JsonWriter::JsonWriter(Json& target, bool is_schema) : target_(target), is_schema_(is_schema) {}

std::string JsonWriter::document(const Fill& fill, int indent) {
  Json root = Json::object();
  JsonWriter writer(root, false);
  fill(writer);
  return root.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string JsonWriter::schema(std::string_view title, const Fill& fill) {
  Json root{
      {"$schema", "http://json-schema.org/draft-07/schema#"}, {"title", title}, {"type", "object"}};
  JsonWriter writer(root, true);
  fill(writer);
  return root.dump(2) + "\n";
}

JsonWriter JsonWriter::later() const {
  JsonWriter writer = *this;
  writer.is_later_ = true;
  return writer;
}

void JsonWriter::declare(std::string_view key, std::string_view help, Json schema) {
  schema["description"] = help;
  target_["properties"][std::string(key)] = std::move(schema);
  if (!is_later_) target_["required"].push_back(key);
}

void JsonWriter::put(std::string_view key, Json value, std::string_view help, bool or_null) {
  if (is_schema_) return declare(key, help, schema_of(value, or_null));
  target_[std::string(key)] = std::move(value);
}

void JsonWriter::number(std::string_view key, double value, std::string_view help) {
  put(key, value, help);
}

void JsonWriter::nullable(std::string_view key, std::optional<double> value,
                          std::string_view help) {
  // The library writes a number that is not finite as null.
  put(key, value.value_or(NAN), help, true);
}

void JsonWriter::if_any(std::string_view key, std::optional<double> value,
                        std::string_view help) const {
  if (value || is_schema_) later().nullable(key, value, help);
}

void JsonWriter::integer(std::string_view key, long long value, std::string_view help) {
  put(key, value, help);
}

void JsonWriter::flag(std::string_view key, bool value, std::string_view help) {
  put(key, value, help);
}

void JsonWriter::flag_if_set(std::string_view key, bool value, std::string_view help) const {
  if (value || is_schema_) later().flag(key, value, help);
}

void JsonWriter::text(std::string_view key, std::string_view value, std::string_view help) {
  put(key, value, help);
}

void JsonWriter::texts(std::string_view key, const std::vector<std::string>& values,
                       std::string_view help) {
  put(key, values, help);
}

Json JsonWriter::filled(const Fill& fill) const {
  Json inner = Json::object();
  if (is_schema_) inner["type"] = "object";
  JsonWriter writer(inner, is_schema_);
  fill(writer);
  return inner;
}

void JsonWriter::nest(std::string_view key, std::string_view help, const Fill& fill) {
  if (is_schema_) return declare(key, help, filled(fill));
  target_[std::string(key)] = filled(fill);
}

void JsonWriter::nest_each(std::string_view key, std::string_view help, std::size_t count,
                           const std::function<void(JsonWriter&, std::size_t)>& fill) {
  const auto item = [&](std::size_t k) { return filled([&](JsonWriter& out) { fill(out, k); }); };
  if (is_schema_) return declare(key, help, {{"type", "array"}, {"items", item(0)}});
  Json items = Json::array();
  for (std::size_t k = 0; k < count; ++k) items.push_back(item(k));
  target_[std::string(key)] = std::move(items);
}

}  // namespace pmsm_synth
