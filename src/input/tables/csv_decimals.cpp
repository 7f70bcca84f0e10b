#include "input/tables/csv_decimals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

/// Digits with a point or a comma among them.
struct MarkedNumber {
  std::size_t mark;  ///< where in the cell the last point or comma is
  char decimal;      ///< the decimal mark that the number implies; 0 if it can be read in two ways
  std::string_view whole;
  std::string_view fraction;
};

/// The one mark that was seen; 0 for neither or both.
char sole_mark(const std::set<char>& seen) { return seen.size() == 1 ? *seen.begin() : '\0'; }

std::vector<MarkedNumber> marked_numbers(std::string_view cell) {
  // What follows an @ is a test condition.
  cell = cell.substr(0, cell.find('@'));
  std::vector<MarkedNumber> numbers;
  for (std::size_t start = 0, end = 0; start < cell.size(); start = end + 1) {
    end = std::min(cell.find_first_not_of("0123456789.,", start), cell.size());
    std::string_view digits = cell.substr(start, end - start);
    digits = digits.substr(0, digits.find_last_not_of(".,") + 1);
    const std::size_t last = digits.find_last_of(".,");
    if (last == std::string_view::npos) continue;
    MarkedNumber number{start + last, digits[last], digits.substr(0, last),
                        digits.substr(last + 1)};
    const bool has_exponent = end < cell.size() && (cell[end] == 'e' || cell[end] == 'E') &&
                              cell.find_first_of("+-0123456789", end) == end + 1;
    if (contains(number.whole, number.decimal)) {
      // Two equal marks set off thousands, unless this is a date or the like.
      if (number.fraction.size() != 3) continue;
      number.decimal = number.decimal == '.' ? ',' : '.';
    } else if (number.fraction.size() == 3 && last >= 1 && last <= 3 && digits.front() != '0' &&
               std::ranges::all_of(number.whole, is_digit) && !has_exponent) {
      number.decimal = 0;
    }
    numbers.push_back(number);
  }
  return numbers;
}

/// Elsewhere, a stray 1.234 among decimal commas is more likely to have been pasted from a
/// datasheet than to mean 1234.
bool runs_to_thousands(Dimension dimension) {
  using enum Dimension;
  return dimension == speed || dimension == acceleration || dimension == speed_constant ||
         dimension == frequency || dimension == bandwidth || dimension == stiffness;
}

}  // namespace

bool is_bare_number(std::string_view cell) {
  return cell.find_first_not_of("0123456789.,+-eE") == std::string_view::npos;
}

void DecimalMarks::learn(std::size_t column, std::string_view cell) {
  for (const MarkedNumber& number : marked_numbers(cell)) {
    if (number.decimal == 0) continue;
    anywhere_.insert(number.decimal);
    by_column_[column].insert(number.decimal);
    if (is_bare_number(cell)) in_bare_numbers_.insert(number.decimal);
  }
}

std::string DecimalMarks::settled(std::size_t column, std::string_view cell,
                                  Dimension dimension) const {
  const bool mixed = anywhere_.size() > 1;
  char decimal = sole_mark(is_bare_number(cell) ? in_bare_numbers_ : anywhere_);
  if (mixed) decimal = by_column_.contains(column) ? sole_mark(by_column_.at(column)) : '\0';
  const bool may_be_thousands = decimal != 0 && !mixed && runs_to_thousands(dimension);
  if (delimiter_ == ',' && !anywhere_.contains(',')) decimal = '.';

  std::string text(cell);
  std::size_t dropped = 0;
  for (const MarkedNumber& number : marked_numbers(cell)) {
    const char mark = cell[number.mark];
    if (number.decimal != 0 || mark == decimal) {
      const bool only_mark = std::ranges::all_of(number.whole, is_digit);
      if (only_mark && number.fraction.size() == 3) text[number.mark - dropped] = '.';
    } else if (may_be_thousands) {
      text.erase(number.mark - dropped++, 1);
    } else {
      throw ValueError(fmt::format(
          "is ambiguous in this table, as its {0} may mark thousands or decimals; write {1}{2} or "
          "{1}{3}{2}0",
          mark == '.' ? "point" : "comma", number.whole, number.fraction,
          decimal != 0 ? decimal : mark));
    }
  }
  return text;
}

}  // namespace pmsm_synth
