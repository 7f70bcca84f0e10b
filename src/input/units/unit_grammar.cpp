#include "input/units/unit_grammar.hpp"

#include <cmath>
#include <cstdint>
#include <optional>

#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/motor.hpp"

namespace pmsm_synth {
namespace {

/// A unit, or with empty `powers` a remark on one. Spellings are in lower case, without blanks.
struct Word {
  std::string_view spellings;
  std::string_view powers;
  std::string_view prefixes;
  double above = 1;
  double below = 1;
  int shift = 0;
  unsigned marks = 0;
};

constexpr double standard_gravity = 9.80665;        // m/s²
constexpr double pound = 0.45359237;                // kg
constexpr double inch = 0.0254;                     // m
constexpr double ounce_inch = 0.00706155181422604;  // N·m
constexpr unsigned electrical_turns = mark::turns | mark::electrical;

// clang-format off
constexpr std::array<Word, 48> unit_words{{
    {"% percent pct", "P", "", 1, 1, -2},
    {"db", "D"},
    {"v volt volts", "V", "umk"},
    {"a amp amps ampere amperes", "A", "umk"},
    {"ohm ohms r", "Va", "umk"},
    {"h henry henries henrys", "VSa", "num"},
    {"wb weber webers", "VS", "um", 1, 1, 0, mark::weber},
    {"s sec secs second seconds", "S", "num"},
    {"hz hertz", "Cs", "kMG"},
    {"ehz", "Cs", "k", 1, 1, 0, mark::electrical},

    {"rad rads radian radians", "R", "mk"},
    {"erad", "R", "k", 1, 1, 0, mark::electrical},
    {"deg degree degrees", "R", "", pi / 180},
    {"arcmin", "R", "", pi / 180, 60},
    {"rev revs revolution revolutions turn turns r u tr", "R", "k", two_pi, 1, 0, mark::turns},
    {"rpm rpms upm min-1 1/min /min", "Rs", "k", rpm, 1, 0, mark::turns},
    {"rps", "Rs", "k", two_pi, 1, 0, mark::turns},
    {"erpm", "Rs", "k", rpm, 1, 0, electrical_turns},
    {"erps", "Rs", "k", two_pi, 1, 0, electrical_turns},
    {"kv", "Rsv", "", rpm, 1, 0, mark::turns},
    {"min minute minutes", "S", "", 60},

    {"ozin", "NM", "", ounce_inch},
    {"n newton newtons", "N", "umckM"},
    {"m meter meters metre metres", "M", "mc"},
    {"mm", "M", "", 1, 1, -3},
    {"in inch inches", "M", "", inch},
    {"ft foot feet", "M", "", 12 * inch},
    // Datasheets name a weight after its mass. Only one of the two fits any quantity.
    {"g gram grams", "NSSm", "k", 1, 1, -3},
    {"g gram grams gf", "N", "k", standard_gravity, 1, -3},
    {"oz ounce ounces ozm", "NSSm", "", pound / 16},
    {"oz ounce ounces ozf", "N", "", pound / 16 * standard_gravity},
    {"lb lbs pound pounds lbm", "NSSm", "", pound},
    {"lb lbs pound pounds lbf", "N", "", pound * standard_gravity},
    {"slug slugs", "NSSm", "", pound * standard_gravity, 12 * inch},
    {"dan", "N", "", 1, 1, 1},
    {"sps", "Cs", "k"},

    {.spellings = "rms eff ac", .marks = mark::rms},
    {.spellings = "peak pk p peakofsine amplitude", .marks = mark::peak},
    {.spellings = "pp pkpk peakpeak peaktopeak", .marks = mark::peak_to_peak},
    {.spellings = "dc", .marks = mark::dc},
    {.spellings = "ll lineline linetoline phph phasephase phasetophase leadtolead terminal", .marks = mark::line},
    {.spellings = "ph /ph phase /phase perphase", .marks = mark::phase},
    {.spellings = "ln phn lineneutral linetoneutral phaseneutral phasetoneutral", .marks = mark::phase},
    {.spellings = "el elec electrical", .marks = mark::electrical},
    {.spellings = "mech mechanical", .marks = mark::mechanical},
    {.spellings = "typ typical approx", .marks = mark::typical},
    {.spellings = "nom nominal", .marks = mark::typical},
    {.spellings = "max maximum", .marks = mark::maximum},
}};

constexpr std::array<std::pair<std::string_view, char>, 12> prefix_spellings{{
    {"nano", 'n'}, {"micro", 'u'}, {"milli", 'm'}, {"centi", 'c'}, {"kilo", 'k'}, {"mega", 'M'},
    {"n", 'n'}, {"u", 'u'}, {"m", 'm'}, {"c", 'c'}, {"k", 'k'}, {"g", 'G'},
}};
// clang-format on

struct Spelling {
  std::string_view text;
  const Word& word;
  std::uint64_t bit;  ///< the word's own
  bool has_plural;
};

const std::vector<Spelling>& word_spellings() {
  static const std::vector<Spelling> all = [] {
    std::vector<Spelling> spellings;
    std::uint64_t bit = 1;
    for (const Word& word : unit_words) {
      for (const std::string_view name : words_of(word.spellings))
        spellings.push_back({name, word, bit, is_among(std::string(name) + "s", word.spellings)});
      bit <<= 1U;
    }
    return spellings;
  }();
  return all;
}

/// Tries every way to cut a text into pieces, as "mNms" has several.
class UnitParser {
 public:
  explicit UnitParser(std::string_view plain) : typed_(plain), text_(lowered(plain)) {}

  std::vector<Unit> run() {
    if (!text_.empty() && text_.size() <= 80) step({});
    return steps_left_ > 0 ? std::move(readings_) : std::vector<Unit>{};
  }

 private:
  /// What has been read up to `at`.
  struct State {
    std::size_t at = 0;
    Unit unit;
    int sign = 1;             ///< -1 below the slash
    bool wants_word = false;  ///< right after a slash or a count
    bool after_angle = false;
    bool has_angle = false;
    bool closed = false;  ///< only remarks may follow
    int minutes = 0;
    std::uint64_t used = 0;  ///< a bit for each word
  };

  [[nodiscard]] char at(std::size_t k) const { return k < text_.size() ? text_[k] : '\0'; }

  [[nodiscard]] std::size_t skip_blank(std::size_t k) const { return at(k) == ' ' ? k + 1 : k; }

  /// Where `spelling` ends if it starts at `k`, whatever blanks are in it.
  [[nodiscard]] std::optional<std::size_t> match(std::size_t k, std::string_view spelling) const {
    for (const char c : spelling) {
      k = skip_blank(k);
      if (at(k++) != c) return std::nullopt;
    }
    return k;
  }

  /// Takes up to six digits from `k` on; -1 if there are none.
  int take_digits(std::size_t& k) const {
    if (!is_digit(at(k))) return -1;
    int value = 0;
    for (; is_digit(at(k)) && value < 100'000; ++k) value = 10 * value + (at(k) - '0');
    return value;
  }

  void step(State state) {
    if (--steps_left_ <= 0) return;
    state.at = skip_blank(state.at);
    if (state.at == text_.size()) return finish(state);
    try_words(state, ' ');
    for (const auto& [spelling, letter] : prefix_spellings) {
      const std::optional<std::size_t> end = match(state.at, spelling);
      if (!end) continue;
      State prefixed = state;
      prefixed.at = *end;
      if (at(*end) == ' ') prefixed.unit.prefix_apart = true;
      try_words(prefixed, spelling == "m" ? typed_[state.at] : letter);
    }
    try_slash(state);
    try_scale(state);
    try_count(state);
  }

  /// Ohm and henry take no other unit beside them, so that "Ah" is no flux linkage.
  static bool is_solitary(const Word& word) { return word.powers.ends_with('a'); }

  static bool may_follow(const State& state, char prefix, const Spelling& spelling) {
    const Word& word = spelling.word;
    if (prefix != ' ' && !contains(word.prefixes, prefix)) return false;
    // In front, m and p are prefixes: "mN" is no metre-newton, and "pH" no peak henry.
    const bool leads = prefix == ' ' && !state.unit.has_word;
    if (leads && (spelling.text == "m" || spelling.text == "p")) return false;
    if (state.closed ? !word.powers.empty() : is_solitary(word) && state.unit.has_word)
      return false;
    // Only the second comes twice, so that "mm" is no square metre.
    return (state.used & spelling.bit) == 0 || word.powers == "S";
  }

  void try_words(const State& state, char prefix) {
    for (const Spelling& spelling : word_spellings()) {
      const std::optional<std::size_t> end = match(state.at, spelling.text);
      if (!end || !may_follow(state, prefix, spelling)) continue;
      // "volts" is no volt-second.
      if (spelling.has_plural && at(*end) == 's' && !match(*end, "sec")) continue;
      const Word& word = spelling.word;
      State next = state;
      next.at = *end;
      next.used |= spelling.bit;
      next.unit.marks |= word.marks | (prefix == 'M' ? mark::mega : 0);
      if (!word.powers.empty()) multiply(next, word, prefix);
      step(next);
    }
  }

  /// Takes a power such as "2", "^2" or "-1", if there is one.
  int take_power(std::size_t& k) const {
    std::size_t end = skip_blank(k);
    if (at(end) == '^') end = skip_blank(end + 1);
    const bool negative = at(end) == '-';
    if (negative) ++end;
    const int power = take_digits(end);
    if (power != 2 && (power != 1 || !negative)) return 1;
    k = end;
    return negative ? -power : power;
  }

  void multiply(State& state, const Word& word, char prefix) const {
    const int power = state.sign * take_power(state.at);
    const Powers powers = Powers::of(word.powers);
    Unit& unit = state.unit;
    for (std::size_t k = 0; k < powers.exponents.size(); ++k)
      unit.powers.exponents.at(k) += power * powers.exponents.at(k);
    unit.above *= std::pow(power > 0 ? word.above : word.below, std::abs(power));
    unit.below *= std::pow(power > 0 ? word.below : word.above, std::abs(power));
    unit.shift += power * (word.shift + (prefix == ' ' ? 0 : prefix_shift(prefix)));
    unit.has_word = true;
    state.wants_word = false;
    state.closed = is_solitary(word);
    state.after_angle = word.powers == "R";
    state.has_angle = state.has_angle || powers['R'] != 0;
    if (word.spellings.starts_with("min ")) state.minutes += power;
  }

  void try_slash(const State& state) {
    for (const std::string_view slash : {"/", "per", "p"}) {
      const std::optional<std::size_t> end = match(state.at, slash);
      if (!end) continue;
      // A lone p divides only between two words, and before a capital: "VpHz".
      if (slash == "p" && (!state.unit.has_word || typed_.substr(*end, 1) == text_.substr(*end, 1)))
        continue;
      if (state.wants_word && !state.after_angle) continue;
      State next = state;
      next.at = *end;
      next.wants_word = true;
      next.after_angle = false;
      // "V/rad/s" is volts per rad/s.
      next.sign = state.sign < 0 && state.after_angle ? 1 : -1;
      step(next);
    }
  }

  /// "x10^-4". Behind a unit it is read only with a negative exponent, as a table's "×10^4" may
  /// also mean that the value was multiplied for printing.
  void try_scale(State state) {
    std::size_t k = at(state.at) == 'x' ? skip_blank(state.at + 1) : state.at;
    if (take_digits(k) != 10 || (at(k) != '^' && at(k) != '-')) return;
    const bool negative = at(k++) == '-';
    if (!negative && at(k) == '+') ++k;
    const int exponent = take_digits(k);
    if (exponent < 0 || (state.unit.has_word && !state.wants_word && !negative)) return;
    state.unit.shift += (state.wants_word ? state.sign : 1) * (negative ? -exponent : exponent);
    state.at = k;
    step(state);
  }

  /// The 1000 of "V/1000 rpm", or the 1 of "1/s".
  void try_count(State state) {
    const bool first = state.at == 0;
    if (!first && (!state.wants_word || state.after_angle || state.sign > 0)) return;
    int count = take_digits(state.at);
    if (count < 1 || (first && (count != 1 || at(state.at) != '/'))) return;
    if (count > 1) state.unit.marks |= mark::count;
    for (; count % 10 == 0; count /= 10) --state.unit.shift;
    state.unit.below *= count;
    state.after_angle = !first;
    step(state);
  }

  void finish(State state) {
    if (state.wants_word) return;
    // With no angle named, a minute is one per revolution: "mV·min" is mV/rpm.
    if (state.minutes != 0 && !state.has_angle) {
      state.unit.powers.exponents.at(Powers::letters.find('R')) -= state.minutes;
      state.unit.below *= std::pow(two_pi, state.minutes);
      state.unit.marks |= mark::turns;
    }
    readings_.push_back(state.unit);
  }

  std::string_view typed_;
  std::string text_;
  std::vector<Unit> readings_;
  int steps_left_ = 1000;
};

}  // namespace

Powers Powers::of(std::string_view code) {
  Powers powers;
  for (const char c : code) {
    const bool divides = c >= 'a';
    const char letter = divides ? static_cast<char>(c - 'a' + 'A') : c;
    powers.exponents.at(letters.find(letter)) += divides ? -1 : 1;
  }
  return powers;
}

std::string plain_unit(std::string_view typed) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 21> same{{
      {"\u00B5", "u"},   {"\u03BC", "u"}, {"\u03A9", "Ohm"}, {"\u2126", "Ohm"}, {"°", "deg"},
      {"Ø", "ph"},       {"ø", "ph"},     {"φ", "ph"},       {"·", " "},        {"⋅", " "},
      {"×", " "},        {"^-", "-"},     {"^(-", "-"},      {"1,000", "1000"}, {"1 000", "1000"},
      {"1.000", "1000"}, {"0-p", " p"},   {"0-P", " P"},     {"gm-cm", "g cm"}, {"gm cm", "g cm"},
      {"kS/s", "ksps"},
  }};
  std::string text(typed);
  for (const auto& [from, to] : same) text = replaced(std::move(text), from, to);
  std::string plain;
  for (std::size_t k = 0; k < text.size(); ++k) {
    const bool joins =
        contains(" \t*._,()[]", text[k]) || (text[k] == '-' && !is_digit(text[k + 1]));
    if (!joins || !plain.ends_with(' ')) plain += joins ? ' ' : text[k];
  }
  return trimmed(plain);
}

int prefix_shift(char prefix) {
  return prefix == 'c' ? -2 : 3 * (static_cast<int>(std::string_view("num kMG").find(prefix)) - 3);
}

std::vector<Unit> unit_readings(std::string_view plain) { return UnitParser(plain).run(); }

}  // namespace pmsm_synth
