#include "input/statements.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "pmsm_synth/input/text.hpp"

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

std::string shown(const RawValue& value) {
  if (value.type == Type::list) {
    return quoted_excerpt(fmt::format("[{}]", fmt::join(value.items, ", ")));
  }
  return value.type == Type::string || value.text.size() > 60 ? quoted_excerpt(value.text)
                                                              : value.text;
}

/// Sorts the entries of one source into statements, faults and warnings.
class Sorter {
 public:
  Sorter(std::string origin, bool extras_allowed)
      : origin_(std::move(origin)), extras_allowed_(extras_allowed) {}

  void add(const Entry& entry) {
    const std::string key = trimmed(entry.key);
    if (!entry.section.empty()) {
      if (in_section_) add_key(trimmed(entry.section) + "." + key, entry);
      return;
    }
    const std::string folded = lowered(key);
    const auto section = std::ranges::find(sections_, folded);
    in_section_ = section != sections_.end();
    if (in_section_) {
      add_section(*section, entry);
    } else if (folded != "$schema") {
      add_key(key, entry);
    }
  }

  Statements finish() {
    // Beside the motor constant that it resembles, a key such as "Kt" or "resistance" is a note.
    for (const Unknown& unknown : unknown_) {
      const bool beside =
          result_.by_key.contains(unknown.meant) && find_field(unknown.meant)->section().empty();
      if (!unknown.meant.empty() && !(beside && extras_allowed_)) {
        fault(unknown.key, fmt::format("unknown key; did you mean \"{}\"?", unknown.meant));
        result_.misspelt.insert(unknown.meant);
      } else if (extras_allowed_) {
        result_.warnings.push_back(
            fmt::format("The key {} is not known and was ignored.", quoted_excerpt(unknown.key)));
      } else {
        fault(unknown.key, "unknown key; \"pmsm-synth schema motor\" lists the keys");
      }
    }
    return std::move(result_);
  }

 private:
  struct Unknown {
    std::string key;
    std::string_view meant;
  };

  void fault(std::string_view key, std::string_view cause) {
    const std::string name = key.size() > 60 ? quoted_excerpt(key) : printable(key);
    result_.faults.push_back(fmt::format("{}: {}: {}", origin_, name, cause));
  }

  void duplicate(std::string_view key, int first_line, int line) {
    fault(key,
          fmt::format("duplicate key, on lines {} and {}; keep one of them", first_line, line));
  }

  void add_section(std::string_view section, const Entry& entry) {
    const auto [first, is_new] = section_lines_.emplace(section, entry.line);
    if (!is_new) duplicate(section, first->second, entry.line);
    if (entry.value.type == Type::object || entry.value.type == Type::null) return;
    fault(section, shown(entry.value) + " is not an object; put its keys between { and }");
    result_.misspelt.insert(section);
  }

  void add_key(const std::string& key, const Entry& entry) {
    const Field* field = find_field(key);
    if (field == nullptr) {
      add_unknown(key);
      return;
    }
    Statement statement{.field = field, .state = Statement::State::faulty};
    try {
      statement = read_value(*field, entry.value);
    } catch (const ValueError& error) {
      fault(field->key, shown(entry.value) + " " + error.what());
    }
    statement.origin = origin_;
    statement.line = entry.line;
    const auto [first, is_new] = result_.by_key.emplace(field->key, statement);
    if (is_new) return;
    if (entry.line > 0) duplicate(field->key, first->second.line, entry.line);
    first->second = statement;
  }

  void add_unknown(const std::string& key) {
    constexpr std::size_t most = 200;
    if (unknown_.size() < most) {
      unknown_.push_back({key, near_miss(key)});
    } else if (!overflowed_) {
      overflowed_ = true;
      fault(key,
            fmt::format("more than {} unknown keys; move them into an object of their own", most));
    }
  }

  std::string origin_;
  bool extras_allowed_;
  std::vector<std::string_view> sections_ = sections();
  Statements result_;
  std::map<std::string_view, int> section_lines_;
  std::vector<Unknown> unknown_;
  bool in_section_ = false;
  bool overflowed_ = false;
};

bool excludes(const Statement& stated, const Field& other) {
  const Field& field = *stated.field;
  if (field.key == other.key) return true;
  const auto is_axis = [](const Field& f) { return f.key == "L_d" || f.key == "L_q"; };
  return stated.state != Statement::State::withdrawn && !field.group.empty() &&
         field.group == other.group && !(is_axis(field) && is_axis(other));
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

const Statement* Statements::find(std::string_view key) const {
  const auto found = by_key.find(key);
  const bool stated = found != by_key.end() && found->second.state != Statement::State::withdrawn;
  return stated ? &found->second : nullptr;
}

void Statements::fill_from(const Statements& weaker) {
  std::vector<Statement> open;
  for (const auto& entry : weaker.by_key) {
    const auto shuts_out = [&](const auto& own) {
      return excludes(own.second, *entry.second.field);
    };
    if (std::ranges::none_of(by_key, shuts_out)) open.push_back(entry.second);
  }
  for (const Statement& statement : open) by_key.emplace(statement.field->key, statement);
  misspelt.insert(weaker.misspelt.begin(), weaker.misspelt.end());
  faults.insert(faults.end(), weaker.faults.begin(), weaker.faults.end());
  warnings.insert(warnings.end(), weaker.warnings.begin(), weaker.warnings.end());
}

Statements read_statements(const std::vector<Entry>& entries, const std::string& origin) {
  Sorter sorter(origin, true);
  for (const Entry& entry : entries) sorter.add(entry);
  return sorter.finish();
}

Statements read_settings(const std::vector<std::string>& settings) {
  Sorter sorter("--set", false);
  std::vector<std::string> faults;
  for (const std::string& raw : settings) {
    const std::string setting = as_utf8(raw);
    const std::size_t equals = setting.find('=');
    if (equals == std::string::npos) {
      faults.push_back(
          fmt::format("--set: {} has no \"=\"; write KEY=VALUE, as in \"target.bandwidth=2 kHz\"",
                      quoted_excerpt(setting)));
      continue;
    }
    sorter.add(
        {.key = setting.substr(0, equals), .value = read_setting(setting.substr(equals + 1))});
  }
  Statements result = sorter.finish();
  result.faults.insert(result.faults.end(), faults.begin(), faults.end());
  return result;
}

}  // namespace pmsm_synth
