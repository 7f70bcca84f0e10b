#include "output/render/json_writer.hpp"

#include <limits>
#include <nlohmann/json.hpp>

namespace pmsm_synth {

using Json = nlohmann::ordered_json;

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

void JsonWriter::declare(std::string_view key, std::string_view help, bool required, Json schema) {
  schema["description"] = help;
  target_["properties"][std::string(key)] = std::move(schema);
  if (required && !is_later_) target_["required"].push_back(key);
}

template <typename T>
void JsonWriter::put(std::string_view key, const T& value, std::string_view help,
                     const char* type) {
  if (is_schema_) {
    declare(key, help, true, {{"type", type}});
  } else {
    target_[std::string(key)] = value;
  }
}

void JsonWriter::number(std::string_view key, double value, std::string_view help) {
  put(key, value, help, "number");
}

void JsonWriter::nullable(std::string_view key, std::optional<double> value,
                          std::string_view help) {
  // The library writes a number that is not finite as null.
  if (is_schema_) {
    declare(key, help, true, {{"type", {"number", "null"}}});
  } else {
    number(key, value.value_or(std::numeric_limits<double>::quiet_NaN()), help);
  }
}

void JsonWriter::if_any(std::string_view key, std::optional<double> value, std::string_view help) {
  if (is_schema_) {
    declare(key, help, false, {{"type", {"number", "null"}}});
  } else if (value) {
    number(key, *value, help);
  }
}

void JsonWriter::integer(std::string_view key, long long value, std::string_view help) {
  put(key, value, help, "integer");
}

void JsonWriter::flag(std::string_view key, bool value, std::string_view help) {
  put(key, value, help, "boolean");
}

void JsonWriter::flag_if_set(std::string_view key, bool value, std::string_view help) {
  if (is_schema_) {
    declare(key, help, false, {{"type", "boolean"}});
  } else if (value) {
    flag(key, value, help);
  }
}

void JsonWriter::text(std::string_view key, std::string_view value, std::string_view help) {
  put(key, value, help, "string");
}

void JsonWriter::texts(std::string_view key, const std::vector<std::string>& values,
                       std::string_view help) {
  if (is_schema_) {
    declare(key, help, true, {{"type", "array"}, {"items", {{"type", "string"}}}});
  } else {
    target_[std::string(key)] = values;
  }
}

Json JsonWriter::filled(const Fill& fill) const {
  Json inner = Json::object();
  if (is_schema_) inner["type"] = "object";
  JsonWriter writer(inner, is_schema_);
  fill(writer);
  return inner;
}

void JsonWriter::object(std::string_view key, std::string_view help, const Fill& fill) {
  nest(key, help, true, fill);
}

void JsonWriter::nest(std::string_view key, std::string_view help, bool required,
                      const Fill& fill) {
  if (is_schema_) {
    declare(key, help, required, filled(fill));
  } else {
    target_[std::string(key)] = filled(fill);
  }
}

void JsonWriter::nest_each(std::string_view key, std::string_view help, std::size_t count,
                           const std::function<void(JsonWriter&, std::size_t)>& fill) {
  const auto item = [&](std::size_t k) { return filled([&](JsonWriter& out) { fill(out, k); }); };
  if (is_schema_) {
    declare(key, help, true, {{"type", "array"}, {"items", item(0)}});
    return;
  }
  Json items = Json::array();
  for (std::size_t k = 0; k < count; ++k) items.push_back(item(k));
  target_[std::string(key)] = std::move(items);
}

}  // namespace pmsm_synth
