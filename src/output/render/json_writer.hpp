#pragma once

#include <functional>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pmsm_synth {

/// For a figure that is null or left out unless it is `known`.
inline std::optional<double> only_if(bool known, double value) {
  return known ? std::optional{value} : std::nullopt;
}

/// Writes a JSON object, or its JSON Schema, from one description, so that the two cannot part.
/// For the schema, each optional part and each list is described once from a blank value.
class JsonWriter {
 public:
  using Fill = std::function<void(JsonWriter&)>;

  /// The object that `fill` describes. A negative `indent` puts it on one line.
  static std::string document(const Fill& fill, int indent = 2);
  static std::string schema(std::string_view title, const Fill& fill);

  /// This writer, for a key that earlier reports of the same schema version lack. The schema does
  /// not require it, so that they stay valid.
  [[nodiscard]] JsonWriter later() const;

  void number(std::string_view key, double value, std::string_view help);
  /// Null if `value` is empty or not finite.
  void nullable(std::string_view key, std::optional<double> value, std::string_view help);
  /// Left out if `value` is empty, and null if it is not finite.
  void if_any(std::string_view key, std::optional<double> value, std::string_view help) const;
  void integer(std::string_view key, long long value, std::string_view help);
  void flag(std::string_view key, bool value, std::string_view help);
  /// Left out if `value` is false.
  void flag_if_set(std::string_view key, bool value, std::string_view help) const;
  void text(std::string_view key, std::string_view value, std::string_view help);
  void texts(std::string_view key, const std::vector<std::string>& values, std::string_view help);

  /// The object that `describe(writer, context...)` writes.
  template <typename Describe, typename... Context>
  void object(std::string_view key, std::string_view help, Describe describe,
              const Context&... context) {
    nest(key, help, [&](JsonWriter& out) { describe(out, context...); });
  }

  /// The same with `value` after the `context`. Left out if `value` is empty.
  template <typename T, typename Describe, typename... Context>
  void object_if(std::string_view key, const std::optional<T>& value, std::string_view help,
                 Describe describe, const Context&... context) {
    const T blank{};
    if (value || is_schema_)
      later().object(key, help, describe, context..., value ? *value : blank);
  }

  template <typename T, typename Describe>
  void list(std::string_view key, const std::vector<T>& items, std::string_view help,
            Describe describe) {
    const T blank{};
    nest_each(key, help, items.size(), [&](JsonWriter& out, std::size_t k) {
      describe(out, k < items.size() ? items[k] : blank);
    });
  }

 private:
  JsonWriter(nlohmann::ordered_json& target, bool is_schema);
  void declare(std::string_view key, std::string_view help, nlohmann::ordered_json schema);
  /// The schema gets the type of `value`.
  void put(std::string_view key, nlohmann::ordered_json value, std::string_view help,
           bool or_null = false);
  [[nodiscard]] nlohmann::ordered_json filled(const Fill& fill) const;
  void nest(std::string_view key, std::string_view help, const Fill& fill);
  void nest_each(std::string_view key, std::string_view help, std::size_t count,
                 const std::function<void(JsonWriter&, std::size_t)>& fill);

  nlohmann::ordered_json& target_;
  bool is_schema_;
  bool is_later_ = false;
};

}  // namespace pmsm_synth
