#pragma once

#include <string>
#include <string_view>
#include <vector>

// Line charts as SVG. The axes always span all data, and the legend has a strip of its own below
// the panels, so nothing is cut off or covered.
namespace pmsm_synth {

/// Okabe and Ito's palette, which stays distinct for colour-blind readers.
namespace colour {
inline constexpr std::string_view black = "#000000";
inline constexpr std::string_view blue = "#0072B2";
inline constexpr std::string_view sky = "#56B4E9";
inline constexpr std::string_view orange = "#E69F00";
inline constexpr std::string_view vermilion = "#D55E00";
inline constexpr std::string_view green = "#009E73";
inline constexpr std::string_view purple = "#CC79A7";
inline constexpr std::string_view grey = "#777777";
}  // namespace colour

enum class Mark { solid, dashed, dotted, dash_dot, point, band };

struct Series {
  std::string label;  ///< shown once in the legend, however many panels use it
  std::string_view colour;
  Mark mark = Mark::solid;
  std::vector<double> x;
  /// May be shorter than x; such a line ends in a cross. Values that are not finite are left out.
  std::vector<double> y;
  std::vector<double> y_low;  ///< a band's lower edge
};

struct Axis {
  std::string quantity;
  std::string unit;
  bool logarithmic = false;
  bool prefixed = true;       ///< whether a linear axis may scale its unit, as from s to ms
  std::vector<double> spans;  ///< values to show, whatever the data
  double unit_size = 1;       ///< of a linear axis's unit, in that of the data
};

struct Panel {
  Axis y;
  std::vector<Series> series;
};

/// Panels one above the other, on a shared x axis.
struct Chart {
  std::string title;
  Axis x;
  std::vector<Panel> panels;
  bool equal_scales = false;  ///< a panel is as high as it takes for a circle to be round
};

std::string to_svg(const Chart& chart);

}  // namespace pmsm_synth
