// Reads the value of one key, and shows it again.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "input/keys/statements.hpp"
#include "input/text/words.hpp"
#include "input/units/measure.hpp"
#include "input/units/unit_grammar.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/input/units.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

using Kind = Field::Kind;
using Type = RawValue::Type;

/// A whole number and the word after it.
struct Count {
  double number = 0;
  std::string word;
};

std::vector<Count> counts_of(std::string_view text) {
  std::vector<Count> counts;
  bool in_number = false;
  for (const char c : text) {
    if (counts.empty() || (is_digit(c) && !in_number)) counts.emplace_back();
    in_number = is_digit(c);
    if (in_number) {
      counts.back().number = 10 * counts.back().number + (c - '0');
    } else if (!contains(" -/,", c)) {
      counts.back().word += c;
    }
  }
  return counts;
}

std::optional<double> phase_count(std::string text) {
  text = replaced(replaced(replaced(std::move(text), "three", "3"), "two", "2"), "single", "1");
  const std::vector<Count> counts = counts_of(text);
  const bool named =
      counts.size() == 1 && counts[0].number > 0 &&
      (counts[0].word.empty() || is_among(counts[0].word, "ph phase phases ~ Ø ø φ"));
  return named ? std::optional{counts[0].number} : std::nullopt;
}

/// Makers write a reduction both as "36:1" and as "1:36".
std::optional<double> reduction_of(std::string_view text) {
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const double a = parse_quantity(text.substr(0, colon), Dimension::number).value;
  const double b = parse_quantity(text.substr(colon + 1), Dimension::number).value;
  return b == 1 ? a : std::max(a, b) / std::min(a, b);
}

/// The number that `key` takes from a count in words: "12N14P" or "14 poles" for n_p and poles,
/// "3-phase" for phases. Empty if `text` is none. Throws ValueError if it is unclear or impossible.
std::optional<double> count_in_words(std::string_view key, std::string_view text) {
  const std::string folded = lowered(plain_typography(text));
  if (key == "phases") return phase_count(folded);
  if (key == "joint.gear_ratio") return reduction_of(folded);
  if (key == "drive.angle_counts") {
    const std::vector<Count> counts = counts_of(folded);
    if (counts.size() != 1 || !is_digit(folded[0])) return std::nullopt;
    if (is_among(counts[0].word, "bit bits")) return std::exp2(counts[0].number);
    return is_among(counts[0].word, "counts cpr steps") ? std::optional{counts[0].number}
                                                        : std::nullopt;
  }
  if ((key != "n_p" && key != "poles") || folded.empty() || !is_digit(folded[0])) return {};
  std::vector<Count> counts = counts_of(folded);
  const std::size_t slots = std::erase_if(
      counts, [](const Count& count) { return is_among(count.word, "n s slot slots"); });
  if (counts.size() != 1 || slots > 1) return std::nullopt;
  const Count& count = counts.front();
  const double per_pair = key == "poles" ? 2 : 1;
  if (is_among(count.word, "pp pair pairs polepair polepairs")) return count.number * per_pair;
  if (!is_among(count.word, "p pole poles magnets")) return std::nullopt;
  if (key == "n_p" && count.word == "p" && slots == 0)
    throw ValueError("may count poles or pole pairs; write \"poles\" or \"pole pairs\" after it");
  return count.number / 2 * per_pair;
}

void check_range(const Field& field, const Measure& measure) {
  const double value = measure.value;
  if (field.kind == Kind::integer && value != std::floor(value))
    throw ValueError("is not a whole number; give one from " + field.range());
  if (field.allows(value)) return;
  std::string cure = "give " + field.range();
  if (!measure.has_unit && field.dimension == Dimension::ratio && value > field.max) {
    cure += fmt::format(", and write \"{:g} %\" if you mean per cent", value);
  } else if (!measure.has_unit && field.other_dimension == Dimension::time && value > 0 &&
             value < field.min) {
    cure += fmt::format(", or write \"{:g} s\" if it is a time", value);
  } else if (!measure.has_unit && value > 0 && !base_unit(field.dimension).empty()) {
    cure += fmt::format(", or add a unit as in {}", field.example);
  }
  throw ValueError("is out of range; " + cure);
}

/// Refuses a value whose own words say that it is not what the key holds.
void check_convention(const Field& field, const Measure& measure, bool relative) {
  if (measure.has(mark::peak_to_peak) && (field.convention & mark::peak_to_peak) == 0)
    throw ValueError("is peak to peak, but this key is an amplitude; give half of it");
  if (relative && measure.has(mark::rms | mark::peak) &&
      (field.convention & mark::peak_to_peak) != 0) {
    throw ValueError("is not peak to peak, but this key is; give the whole swing");
  }
  const bool is_winding = field.group == "R" || field.group == "L";
  if (measure.has(mark::line) && (field.convention & mark::phase) != 0) {
    throw ValueError(
        is_winding
            ? fmt::format(
                  "is between terminals, but this key is per phase; give it as {}_ll, or halve it",
                  field.group)
            : "is line to line, but this key is per phase; divide it by √3");
  }
  if (measure.has(mark::phase) && (field.convention & mark::line) != 0) {
    throw ValueError(
        is_winding ? fmt::format("is per phase, but this key is between terminals; give it as {}",
                                 field.group)
                   : "is per phase, but this key is line to line, whose voltage is √3 times as "
                     "high in a star; convert it");
  }
}

double read_limit(const Field& field, std::string_view text) {
  Measure measure = read_measure(text, field.dimension);
  if (measure.spread) throw ValueError("is not one ratio; write [-0.1, 0.4] for two limits");
  measure.value += 0.0;  // -0 becomes 0
  check_range(field, measure);
  return measure.value;
}

Spread read_spread(const Field& field, const RawValue& value) {
  if (value.type == Type::list) {
    if (value.items.size() != 2)
      throw ValueError("needs two limits; write [-0.1, 0.4] or one ratio");
    const Spread spread{read_limit(field, value.items[0]), read_limit(field, value.items[1])};
    if (spread.low > spread.high)
      throw ValueError("has its limits swapped; put the lower one first");
    return spread;
  }
  Field symmetric = field;
  symmetric.min = 0;
  symmetric.max = -field.min;
  std::string text = plain_typography(value.text);
  if (text.starts_with("±")) text.erase(0, std::string_view("±").size());
  const double ratio = read_limit(symmetric, text);
  return {0 - ratio, ratio};
}

/// "star" or "delta" for the many names of the two, such as "Y" and "delta-parallel".
std::string winding_name(const std::string& typed) {
  const auto says = [&](std::string_view word) { return contains(typed, word); };
  if (typed == "d" || std::ranges::any_of(words_of("delta triangle dreieck Δ ∆ △"), says))
    return "delta";
  return typed == "y" || std::ranges::any_of(words_of("star stern wye"), says) ? "star" : typed;
}

double read_choice(const Field& field, std::string_view text) {
  std::string typed = replaced(replaced(lowered(trimmed(text)), "_", "-"), " ", "-");
  if (field.key == "winding") typed = winding_name(typed);
  const auto found = std::ranges::find(field.choices, typed);
  if (found == field.choices.end()) {
    throw ValueError(fmt::format("is not one of the choices; write \"{}\"",
                                 fmt::join(field.choices, "\" or \"")));
  }
  return static_cast<double>(found - field.choices.begin());
}

/// The value in the field's other dimension, if its unit leaves no doubt of that.
std::optional<Measure> in_other_dimension(const Field& field, std::string_view text) {
  const auto measure = if_valid(read_measure, text, field.other_dimension);
  const bool plain = measure && !measure->has(mark::prefix_only) && measure->condition.empty();
  return plain && measure->has_unit ? measure : std::nullopt;
}

void note_remarks(Statement& statement, const Measure& measure, std::string_view text) {
  const Field& field = *statement.field;
  if (measure.spread) {
    if (field.kind == Kind::integer) throw ValueError("is not one number; give the exact count");
    if (!field.tolerance_key().empty()) {
      if (measure.spread->low < -0.9 || measure.spread->high > 10)
        throw ValueError("has a tolerance as large as itself; check the units of both");
      statement.own_spread = measure.spread;
    }
    const bool even = measure.spread->low == -measure.spread->high;
    add_to(statement.notes, "the {} of {}", even ? "middle" : "nominal value",
           quoted_excerpt(trimmed(text)));
  }
  if (!measure.condition.empty())
    statement.notes.push_back("as at " + printable(measure.condition));
}

/// "45,000 rpm" without its comma. Nobody gives a motor's speed to a thousandth of an rpm.
std::optional<std::string> in_thousands_of_rpm(std::string_view typed) {
  std::string text = lowered(trimmed(plain_typography(typed)));
  const std::size_t comma = text.find_first_not_of("0123456789");
  if (comma < 1 || comma > 3 || text[0] == '0' || text[comma] != ',' ||
      text.find_first_not_of("0123456789", comma + 1) != comma + 4) {
    return std::nullopt;
  }
  const std::string unit = trimmed(text.substr(comma + 4));
  const bool per_minute = is_among(unit, "rpm erpm r/min rev/min 1/min");
  return per_minute ? std::optional{text.erase(comma, 1)} : std::nullopt;
}

/// The two numbers of a fixed-point gain, "4000/512" or "4000/2^9".
std::optional<std::pair<double, double>> fraction_of(std::string_view typed) {
  const std::string text = plain_typography(typed);
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos) return std::nullopt;
  const std::string below = trimmed(text.substr(slash + 1));
  const bool is_power = below.starts_with("2^");
  const auto number = if_valid(parse_quantity, text.substr(0, slash), Dimension::number);
  const auto divisor = if_valid(parse_quantity, below.substr(is_power ? 2 : 0), Dimension::number);
  if (!number || !divisor) return std::nullopt;
  const double whole = is_power ? std::exp2(divisor->value) : divisor->value;
  if (!(whole > 0 && std::isfinite(whole))) throw ValueError("needs a divisor above 0");
  return std::pair{number->value, whole};
}

void read_number(Statement& statement, std::string_view text) {
  const Field& field = *statement.field;
  const std::optional<std::string> speed = in_thousands_of_rpm(text);
  if (speed && field.dimension == Dimension::speed) {
    add_to(statement.notes, "{} read as {}", quoted_excerpt(trimmed(text)), *speed);
    text = *speed;
  }
  Measure measure;
  const bool is_gain = field.group == "gains" && !field.part.empty();
  if (const auto fraction = is_gain ? fraction_of(text) : std::nullopt) {
    measure.value = fraction->first / fraction->second;
    statement.divisor = fraction->second;
  } else if (const std::optional<double> count = count_in_words(field.key, text)) {
    measure.value = *count;
    if (field.key != "phases") statement.notes.push_back("from " + quoted_excerpt(trimmed(text)));
  } else {
    try {
      measure = read_measure(text, field.dimension);
      statement.relative = measure.has(mark::electrical) && field.dimension != Dimension::flux;
    } catch (const ValueError&) {
      const std::optional<Measure> other = in_other_dimension(field, text);
      if (!other && !field.word.empty() && std::ranges::none_of(text, is_digit)) {
        throw ValueError(
            fmt::format("is not a number; give one like {}, or \"{}\"", field.example, field.word));
      }
      if (!other) throw;
      measure = *other;
      statement.relative = true;
    }
  }
  measure.value += 0.0;  // -0 becomes 0
  check_convention(field, measure, statement.relative);
  if (!statement.relative) check_range(field, measure);
  note_remarks(statement, measure, text);
  statement.number = measure.value;
  statement.has_unit = measure.has_unit;
  statement.marks = measure.marks;
  statement.text = trimmed(text);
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
  } else if (!field.word.empty() && lowered(trimmed(value.text)) == field.word) {
    statement.is_word = true;
  } else {
    read_number(statement, value.text);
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
  if (statement.is_word) return std::string(field.word);
  if (field.kind == Kind::spread) return spread_text(statement.spread);
  if (field.kind == Kind::choice)
    return std::string(field.choices[static_cast<std::size_t>(statement.number)]);
  const std::string_view unit = base_unit(field.dimension);
  const bool takes_prefix = is_among(unit, "Ω H Wb Hz s");
  return takes_prefix ? precise(statement.number, unit) : field.show(statement.number);
}

double flux_linkage_of(const Statement& magnet, int n_p) {
  // The constants of a motor with 1 Wb are the conversion factors.
  const Motor unit{.n_p = n_p, .psi = 1};
  const std::string_view key = magnet.field->key;
  if (key == "Ke") return magnet.number / unit.Ke();
  if (key == "Kv") return unit.Kv() / magnet.number;
  return key == "k_t" ? magnet.number / unit.k_t() : magnet.number;
}

}  // namespace pmsm_synth
