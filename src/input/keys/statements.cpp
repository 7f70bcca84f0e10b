#include "input/keys/statements.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

using Type = RawValue::Type;

std::string shown(const RawValue& value) {
  if (value.type == Type::list)
    return quoted_excerpt(fmt::format("[{}]", fmt::join(value.items, ", ")));
  return value.type == Type::string || value.text.size() > 60 ? quoted_excerpt(value.text)
                                                              : value.text;
}

bool excludes(const Statement& stated, const Field& other) {
  const Field& field = *stated.field;
  if (field.key == other.key) return true;
  const bool overlap = field.part.empty() || other.part.empty() || field.part == other.part;
  return stated.state != Statement::State::withdrawn && !field.group.empty() &&
         field.group == other.group && overlap;
}

/// Whether one file cannot hold both. It may hold several magnet constants, which are compared.
bool clash(const Statement& a, const Statement& b) {
  return a.field->group == "magnet" ? a.field == b.field : excludes(a, *b.field);
}

std::string key_text(std::string_view key) {
  return key.size() > 60 ? quoted_excerpt(key) : printable(key);
}

/// Sorts the entries of one source into statements, faults and warnings.
class Sorter {
 public:
  Sorter(std::string origin, bool extras_allowed)
      : origin_(std::move(origin)), extras_allowed_(extras_allowed) {}

  void add(const Entry& entry) {
    const std::string key = trimmed(entry.key);
    if (!entry.section.empty()) {
      if (entry.section == "provenance" && entry.value.text.starts_with(assumed_mark))
        assumed_.insert(key);
      if (in_section_) add_key(trimmed(entry.section) + "." + key, entry);
      return;
    }
    const std::string folded = lowered(key);
    const auto section = std::ranges::find(sections_, folded);
    in_section_ = section != sections_.end();
    if (in_section_) {
      add_section(*section, entry);
    } else if (folded != "$schema" && folded != "provenance") {
      add_key(key, entry);
    }
  }

  Statements finish() {
    for (const Renamed& renamed : aliased_) place_alias(renamed);
    place_loose_names();
    for (const std::string& key : unknown_) place_unknown(key);
    for (auto& [key, statement] : result_.by_key) statement.assumed = assumed_.contains(key);
    return std::move(result_);
  }

 private:
  /// A statement under another name than its field's. It waits until all own names are known.
  struct Renamed {
    std::string key;
    Statement statement;
    std::string cause;  ///< why its value cannot be read, if so
  };

  [[nodiscard]] std::string message(std::string_view key, std::string_view cause) const {
    return fmt::format("{}: {}: {}", origin_, key_text(key), cause);
  }

  void fault(std::string_view key, std::string_view cause) {
    const bool deferred = extras_allowed_ && lowered(key.substr(0, key.find('.'))) == "gains";
    (deferred ? result_.gains_faults : result_.faults).push_back(message(key, cause));
  }

  void ignore(const std::string& key, std::string_view how) {
    add_to(result_.warnings, "The key {} {}.", quoted_excerpt(key), how);
    const std::size_t dot = key.find('.');
    const std::string section = lowered(key.substr(0, dot));
    if (dot != std::string::npos && std::ranges::find(sections_, section) != sections_.end())
      result_.ignored_keys.insert(section + "." + key_text(key.substr(dot + 1)));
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
    const auto [field, name] = match_key(key);
    if (field == nullptr) {
      if (has_room(key)) unknown_.push_back(key);
      return;
    }
    const bool own = lowered(key) == lowered(field->key);
    Statement statement{.field = field, .state = Statement::State::faulty};
    std::string cause;
    try {
      statement = read_value(*field, entry.value);
    } catch (const ValueError& error) {
      cause = shown(entry.value) + " " + error.what();
      statement.fault = message(own ? field->key : key, cause);
    }
    statement.origin = origin_;
    statement.line = entry.line;
    if (!own) statement.alias = key_text(key.substr(key.find('.') + 1));
    if (name == KeyMatch::Name::own || !extras_allowed_) {
      place(statement);
    } else if (statement.state != Statement::State::withdrawn && has_room(key)) {
      (name == KeyMatch::Name::alias ? aliased_ : loose_).push_back({key, statement, cause});
    }
  }

  void place(const Statement& statement) {
    const auto [found, is_new] = result_.by_key.emplace(statement.field->key, statement);
    if (is_new) return;
    Statement& first = found->second;
    if (!first.fault.empty()) result_.faults.push_back(first.fault);
    if (statement.line > 0 && first.alias == statement.alias) {
      duplicate(found->first, first.line, statement.line);
    } else if (statement.line > 0) {
      fault(found->first,
            fmt::format("duplicate key, as {} on line {} and as {} on line {}; keep one of them",
                        first.name(), first.line, statement.name(), statement.line));
    }
    first = statement;
  }

  /// Beside the motor constant that it stands for, a key such as "Kt" is only a note.
  void place_alias(const Renamed& renamed) {
    const Field& field = *renamed.statement.field;
    const auto own = result_.by_key.find(field.key);
    const bool beside = own != result_.by_key.end() && own->second.alias.empty();
    if (beside && (field.section().empty() || !result_.has(field.key))) {
      loose_.push_back(renamed);
    } else {
      place(renamed.statement);
    }
  }

  /// Why a statement under a loose name does not count; empty if it does.
  [[nodiscard]] std::string objection(const Renamed& renamed) const {
    const Statement& statement = renamed.statement;
    for (const auto& [key, other] : result_.by_key) {
      if (result_.has(key) && !other.loose && clash(other, statement))
        return fmt::format("{} is given too", other.name());
    }
    if (!renamed.cause.empty()) return renamed.cause;
    const bool disputed = std::ranges::any_of(loose_, [&](const Renamed& rival) {
      const Statement& other = rival.statement;
      return rival.cause.empty() && clash(other, statement) &&
             (other.field != statement.field || other.number != statement.number ||
              other.spread != statement.spread);
    });
    return disputed ? fmt::format("another key states {} differently; keep one of them",
                                  statement.field->key)
                    : "";
  }

  void place_loose_names() {
    std::ranges::sort(loose_, {}, &Renamed::key);
    for (Renamed& renamed : loose_) {
      const std::string_view key = renamed.statement.field->key;
      if (const std::string why = objection(renamed); !why.empty()) {
        ignore(renamed.key, "was ignored: " + why);
        result_.unread.emplace(key, message(renamed.key, why));
      } else {
        renamed.statement.loose = true;
        result_.by_key[key] = renamed.statement;
      }
    }
  }

  void place_unknown(const std::string& key) {
    const std::string_view meant = near_miss(key);
    const Field* field = find_field(meant);
    // Beside the motor constant that it resembles, a key such as "resistance" is a note.
    const bool beside = result_.by_key.contains(meant) && field->section().empty();
    if (field != nullptr && field->lenient && extras_allowed_) {
      ignore(key, fmt::format("was ignored, though it resembles {}", field->key));
    } else if (!meant.empty() && !(beside && extras_allowed_)) {
      fault(key, key_advice(key, meant));
      result_.misspelt.insert(meant);
    } else if (extras_allowed_) {
      ignore(key, "is not known and was ignored");
    } else {
      fault(key, "unknown key; \"pmsm-synth schema motor\" lists the keys");
    }
  }

  bool has_room(const std::string& key) {
    constexpr std::size_t most = 200;
    if (++waiting_ == most + 1) {
      fault(key,
            fmt::format("more than {} unknown keys; move them into an object of their own", most));
    }
    return waiting_ <= most;
  }

  std::string origin_;
  bool extras_allowed_;
  std::vector<std::string_view> sections_ = sections();
  Statements result_;
  std::map<std::string_view, int> section_lines_;
  std::vector<std::string> unknown_;
  std::set<std::string, std::less<>> assumed_;
  std::vector<Renamed> aliased_;
  std::vector<Renamed> loose_;
  std::size_t waiting_ = 0;
  bool in_section_ = false;
};

}  // namespace

const Statement* Statements::find(std::string_view key) const {
  const auto found = by_key.find(key);
  const bool stated = found != by_key.end() && found->second.state != Statement::State::withdrawn;
  return stated ? &found->second : nullptr;
}

bool Statements::has_section(std::string_view section) const {
  return std::ranges::any_of(by_key, [&](const auto& entry) {
    return entry.second.field->section() == section && has(entry.first) &&
           entry.first != "joint.gear_ratio";
  });
}

bool Statements::is_beside(std::string_view key, std::string_view other) const {
  return has(key) && has(other) && find(key)->origin == find(other)->origin;
}

bool Statements::is_unconfirmed(std::string_view key) const {
  const Statement* list = find("gains.unconfirmed");
  return list != nullptr && has(key) && is_among(key, list->text) &&
         (is_beside(key, "gains.unconfirmed") || list->origin == "--set");
}

const Statement* Statements::magnet() const {
  const Statement* best = nullptr;
  for (const Field& field : fields()) {
    const Statement* stated = field.group == "magnet" ? find(field.key) : nullptr;
    if (stated != nullptr && (best == nullptr || (best->loose && !stated->loose))) best = stated;
  }
  return best;
}

std::vector<std::string> Statements::all_faults() const {
  std::multimap<int, std::string> by_line;
  for (const auto& [key, statement] : by_key) {
    if (!statement.fault.empty() && !statement.is_deferred())
      by_line.emplace(statement.line, statement.fault);
  }
  std::vector<std::string> all;
  all.reserve(by_line.size() + faults.size());
  for (const auto& [line, fault] : by_line) all.push_back(fault);
  all.insert(all.end(), faults.begin(), faults.end());
  return all;
}

void Statements::fill_from(const Statements& weaker) {
  std::vector<Statement> open;
  for (const auto& entry : weaker.by_key) {
    const Field& field = *entry.second.field;
    const auto shuts_out = [&](const auto& own) { return excludes(own.second, field); };
    if (std::ranges::none_of(by_key, shuts_out)) open.push_back(entry.second);
  }
  for (const Statement& statement : open) by_key.emplace(statement.field->key, statement);
  misspelt.insert(weaker.misspelt.begin(), weaker.misspelt.end());
  unread.insert(weaker.unread.begin(), weaker.unread.end());
  ignored_keys.insert(weaker.ignored_keys.begin(), weaker.ignored_keys.end());
  faults.insert(faults.end(), weaker.faults.begin(), weaker.faults.end());
  gains_faults.insert(gains_faults.end(), weaker.gains_faults.begin(), weaker.gains_faults.end());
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
      add_to(faults, "--set: {} has no \"=\"; write KEY=VALUE, as in \"target.bandwidth=2 kHz\"",
             quoted_excerpt(setting));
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
