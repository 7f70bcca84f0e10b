#include "input/units/counts.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/input/units.hpp"

namespace pmsm_synth {
namespace {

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
  return std::max(a, b) / std::min(a, b);
}

}  // namespace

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
  if (key == "n_p" && count.word == "p" && slots == 0) {
    throw ValueError("may count poles or pole pairs; write \"poles\" or \"pole pairs\" after it");
  }
  return count.number / 2 * per_pair;
}

}  // namespace pmsm_synth
