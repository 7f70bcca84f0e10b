#include "input/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

using Kind = Field::Kind;
using Type = RawValue::Type;

Quantity read_in_range(const Field& field, std::string_view text) {
  Quantity quantity = parse_quantity(text, field.dimension);
  const double value = quantity.value += 0.0;  // -0 becomes 0
  if (field.kind == Kind::integer && value != std::floor(value)) {
    throw ValueError("is not a whole number; give one from " + field.range());
  }
  if ((value >= field.min && value <= field.max) || (value == 0 && field.zero_allowed)) {
    return quantity;
  }
  std::string cure = "give " + field.range();
  if (!quantity.has_unit && field.dimension == Dimension::ratio && value > field.max) {
    cure += fmt::format(", and write \"{:g} %\" if you mean per cent", value);
  } else if (!quantity.has_unit && value > 0 && !base_unit(field.dimension).empty()) {
    cure += fmt::format(", or add a unit as in {}", field.example);
  }
  throw ValueError("is out of range; " + cure);
}

Spread read_spread(const Field& field, const RawValue& value) {
  if (value.type == Type::list) {
    if (value.items.size() != 2) {
      throw ValueError("needs two limits; write [-0.1, 0.4] or one ratio");
    }
    const Spread spread{read_in_range(field, value.items[0]).value,
                        read_in_range(field, value.items[1]).value};
    if (spread.low > spread.high) {
      throw ValueError("has its limits swapped; put the lower one first");
    }
    return spread;
  }
  Field symmetric = field;
  symmetric.min = 0;
  symmetric.max = -field.min;
  const double ratio =
      read_in_range(symmetric, replaced(replaced(value.text, "±", ""), "+/-", "")).value;
  return {0 - ratio, ratio};
}

double read_choice(const Field& field, std::string_view text) {
  const std::string typed = replaced(replaced(lowered(trimmed(text)), "_", "-"), " ", "-");
  const auto found = std::ranges::find(field.choices, typed);
  if (found == field.choices.end()) {
    throw ValueError(fmt::format("is not one of the choices; write \"{}\"",
                                 fmt::join(field.choices, "\" or \"")));
  }
  return static_cast<double>(found - field.choices.begin());
}

}  // namespace

Statement read_value(const Field& field, const RawValue& value) {
  Statement statement{.field = &field};
  const bool scalar = value.type == Type::number || value.type == Type::string;
  if (value.type == Type::null) {
    statement.state = Statement::State::withdrawn;
  } else if (!scalar && !(field.kind == Kind::spread && value.type == Type::list)) {
    throw ValueError(fmt::format("is the wrong kind of value; write one like {}", field.example));
  } else if (field.kind == Kind::text) {
    statement.text = trimmed(value.text);
  } else if (field.kind == Kind::choice) {
    statement.number = read_choice(field, value.text);
  } else if (field.kind == Kind::spread) {
    statement.spread = read_spread(field, value);
  } else {
    const Quantity quantity = read_in_range(field, value.text);
    statement.number = quantity.value;
    statement.has_unit = quantity.has_unit;
  }
  return statement;
}

std::string spread_text(const Spread& spread) {
  if (std::abs(spread.low + spread.high) < 1e-9) return fmt::format("±{:.3g} %", 100 * spread.high);
  return fmt::format("{} to {}", signed_percent(spread.low), signed_percent(spread.high));
}

std::string value_text(const Statement& statement) {
  const Field& field = *statement.field;
  if (field.kind == Kind::text) return quoted_excerpt(statement.text);
  if (field.kind == Kind::spread) return spread_text(statement.spread);
  if (field.kind == Kind::choice) {
    return std::string(field.choices[static_cast<std::size_t>(statement.number)]);
  }
  const std::string_view unit = base_unit(field.dimension);
  const bool takes_prefix =
      unit == "Ω" || unit == "H" || unit == "Wb" || unit == "Hz" || unit == "s";
  return takes_prefix ? precise(statement.number, unit) : field.show(statement.number);
}

}  // namespace pmsm_synth
