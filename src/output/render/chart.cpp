#include "output/render/chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "output/render/escape.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

// The layout, in pixels.
constexpr double page_width = 760;
constexpr double left = 76;
constexpr double right = page_width - 26;
constexpr double title_height = 40;
constexpr double panel_gap = 24;
constexpr double line_height = 20;
constexpr double character_width = 7.4;  // generous for 12-pixel type in any sans-serif font
constexpr double swatch_width = 30;

struct Tick {
  double value = 0;
  std::string label;  ///< empty for a grid line alone
};

/// An axis fitted to its data, with round ticks.
struct Scale {
  double low = 0;
  double high = 1;
  bool logarithmic = false;
  std::string title;  ///< the quantity and its unit
  std::vector<Tick> ticks;

  /// Where `value` lies, from 0 at `low` to 1 at `high`.
  [[nodiscard]] double share(double value) const {
    return logarithmic ? std::log(value / low) / std::log(high / low)
                       : (value - low) / (high - low);
  }
};

/// The power of a thousand that suits `value`, and its prefix.
std::pair<double, const char*> prefix_for(double value) {
  static constexpr std::array prefixes{"n", "µ", "m", "", "k", "M", "G"};
  const double group = std::clamp(std::floor(std::log10(value) / 3 + 1e-9), -3.0, 3.0);
  return {std::pow(1000, group), prefixes.at(static_cast<std::size_t>(group + 3))};
}

Scale linear_scale(const Axis& axis, double low, double high) {
  const double size = std::max(std::abs(low), std::abs(high));
  if (high - low <= 1e-3 * size) high += size > 0 ? 0.1 * size : 1;
  const double rough = (high - low) / 6;
  const double decade = std::pow(10, std::floor(std::log10(rough)));
  double step = 10 * decade;
  for (const double digit : {5, 2, 1}) {
    if (digit * decade >= rough) step = digit * decade;
  }
  // Rounding noise of under a pixel around a tick does not earn the axis another step.
  const double first = std::floor(low / step + 0.01);
  const double last = std::ceil(high / step - 0.01);
  const auto [factor, prefix] = prefix_for(axis.prefixed ? std::max(-first, last) * step / 2 : 1);
  Scale scale{.low = first * step * axis.unit_size,
              .high = last * step * axis.unit_size,
              .title = fmt::format("{} ({}{})", axis.quantity, prefix, axis.unit)};
  for (int k = 0; k <= last - first; ++k) {
    const double value = (first + k) * step + 0.0;
    scale.ticks.push_back({value * axis.unit_size, fmt::format("{:g}", value / factor)});
  }
  return scale;
}

Scale logarithmic_scale(const Axis& axis, double low, double high) {
  if (high <= low) high = 10 * low;
  Scale scale{.low = low,
              .high = high,
              .logarithmic = true,
              .title = fmt::format("{} ({})", axis.quantity, axis.unit)};
  const bool crowded = high > 2000 * low;
  for (int decade = static_cast<int>(std::floor(std::log10(low))); decade <= std::log10(high);
       ++decade) {
    for (const double digit : {1, 2, 5}) {
      const double value = digit * std::pow(10, decade);
      if (value < low * (1 - 1e-9) || value > high * (1 + 1e-9)) continue;
      const auto [factor, prefix] = prefix_for(std::max(value, 1.0));
      scale.ticks.push_back(
          {value, crowded && digit != 1 ? "" : fmt::format("{:g}{}", value / factor, prefix)});
    }
  }
  return scale;
}

/// `values` that are not finite are passed over.
Scale fit_scale(const Axis& axis, std::vector<double> values) {
  values.insert(values.end(), axis.spans.begin(), axis.spans.end());
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  const double low = values.empty() ? 1 : std::ranges::min(values);
  const double high = values.empty() ? 1 : std::ranges::max(values);
  return axis.logarithmic ? logarithmic_scale(axis, low, high)
                          : linear_scale(axis, low / axis.unit_size, high / axis.unit_size);
}

struct Point {
  double x = 0;
  double y = 0;
};

/// A panel's place on the page.
struct Frame {
  const Scale& x;
  Scale y;
  double top = 0;
  double bottom = 0;

  [[nodiscard]] double page_x(double value) const { return std::lerp(left, right, x.share(value)); }
  [[nodiscard]] double page_y(double value) const { return std::lerp(bottom, top, y.share(value)); }

  [[nodiscard]] std::vector<Point> points(const std::vector<double>& xs,
                                          const std::vector<double>& ys) const {
    std::vector<Point> result;
    for (std::size_t k = 0; k < ys.size(); ++k) {
      if (std::isfinite(ys[k])) result.push_back({page_x(xs[k]), page_y(ys[k])});
    }
    return result;
  }
};

std::string text(Point at, std::string_view anchor, std::string_view words,
                 std::string_view extra = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", at.x, at.y,
                     anchor, extra, xml_text(words));
}

std::string coordinates(const std::vector<Point>& points) {
  std::string list;
  // The shortest form of a rounded number is written far quicker than a fixed one.
  const auto tenths = [](double x) { return std::rint(10 * x) / 10; };
  for (const Point& point : points) list += fmt::format("{},{} ", tenths(point.x), tenths(point.y));
  return list;
}

std::string grid_line(Point from, Point to) {
  return fmt::format("<polyline points=\"{}\" stroke=\"#e2e2e2\"/>\n", coordinates({from, to}));
}

/// Draws `points` in the manner of `series`: a band's outline, a line, or one marker.
std::string shape(const Series& series, const std::vector<Point>& points) {
  if (points.empty()) return "";
  if (series.mark == Mark::band) {
    return fmt::format("<polygon points=\"{}\" fill=\"{}\" fill-opacity=\"0.3\"/>\n",
                       coordinates(points), series.colour);
  }
  if (series.mark == Mark::point) {
    return fmt::format(
        "<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"5.5\" fill=\"{}\" stroke=\"#fff\"/>\n",
        (points.front().x + points.back().x) / 2, points.front().y, series.colour);
  }
  static constexpr std::array dashes{"none", "8 4", "2 3", "10 3 2 3"};
  return fmt::format(
      "<polyline points=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"2\" "
      "stroke-linejoin=\"round\" stroke-dasharray=\"{}\"/>\n",
      coordinates(points), series.colour, dashes.at(static_cast<std::size_t>(series.mark)));
}

std::string series_svg(const Frame& frame, const Series& series) {
  std::vector<Point> points = frame.points(series.x, series.y);
  const std::vector<Point> lower = frame.points(series.x, series.y_low);
  points.insert(points.end(), lower.rbegin(), lower.rend());
  std::string svg = shape(series, points);
  if (!points.empty() && series.y.size() < series.x.size()) {
    svg += fmt::format(
        "<path d=\"M{:.1f} {:.1f}m-4 -4l8 8m-8 0l8 -8\" stroke=\"{}\" stroke-width=\"2\"/>\n",
        points.back().x, points.back().y, series.colour);
  }
  return svg;
}

std::string panel_svg(const Frame& frame, const Panel& panel) {
  std::string svg;
  for (const Tick& tick : frame.x.ticks) {
    const double x = frame.page_x(tick.value);
    svg += grid_line({x, frame.top}, {x, frame.bottom});
  }
  for (const Tick& tick : frame.y.ticks) {
    const double y = frame.page_y(tick.value);
    svg += grid_line({left, y}, {right, y}) + text({left - 8, y + 4}, "end", tick.label);
  }
  svg += fmt::format(
      "<rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" fill=\"none\" stroke=\"#777\"/>\n", left,
      frame.top, right - left, frame.bottom - frame.top);
  svg += text({-(frame.top + frame.bottom) / 2, 18}, "middle", frame.y.title,
              " transform=\"rotate(-90)\"");
  // The first series is the one that matters most, so it goes on top.
  std::for_each(panel.series.rbegin(), panel.series.rend(),
                [&](const Series& s) { svg += series_svg(frame, s); });
  return svg;
}

/// Flows the labels into rows from `y` downwards, and leaves `y` on the last one.
std::string legend_svg(const Chart& chart, double& y) {
  std::string svg;
  std::vector<std::string_view> seen;
  double x = left;
  for (const Panel& panel : chart.panels) {
    for (const Series& series : panel.series) {
      if (std::ranges::find(seen, series.label) != seen.end()) continue;
      seen.emplace_back(series.label);
      const double room =
          swatch_width + 16 + character_width * static_cast<double>(character_count(series.label));
      if (x > left && x + room > page_width) {
        x = left;
        y += line_height;
      }
      const double end = x + swatch_width - 4;
      svg += shape(series,
                   series.mark == Mark::band
                       ? std::vector<Point>{{x, y - 10}, {end, y - 10}, {end, y + 2}, {x, y + 2}}
                       : std::vector<Point>{{x, y - 4}, {end, y - 4}});
      svg += text({x + swatch_width + 2, y}, "start", series.label);
      x += room;
    }
  }
  return svg;
}

std::vector<double> all_of(const Panel& panel,
                           std::initializer_list<std::vector<double> Series::*> parts) {
  std::vector<double> values;
  for (const Series& series : panel.series) {
    for (const auto part : parts)
      values.insert(values.end(), (series.*part).begin(), (series.*part).end());
  }
  return values;
}

}  // namespace

std::string to_svg(const Chart& chart) {
  const Scale x = fit_scale(chart.x, all_of(chart.panels.front(), {&Series::x}));
  const double panel_height = chart.panels.size() == 1 ? 290 : 170;
  std::string body =
      text({left, 24}, "start", chart.title, R"( font-size="14" font-weight="bold")");
  double y = title_height - panel_gap;
  for (const Panel& panel : chart.panels) {
    const double top = y + panel_gap;
    const Scale scale = fit_scale(panel.y, all_of(panel, {&Series::y, &Series::y_low}));
    y = top + (chart.equal_scales
                   ? std::round((right - left) * (scale.high - scale.low) / (x.high - x.low))
                   : panel_height);
    body += panel_svg({x, scale, top, y}, panel);
  }
  for (const Tick& tick : x.ticks) {
    const Point below{std::lerp(left, right, x.share(tick.value)), y + line_height};
    if (!tick.label.empty()) body += text(below, "middle", tick.label);
  }
  body += text({(left + right) / 2, y + 2 * line_height}, "middle", x.title);
  y += 3.4 * line_height;
  body += legend_svg(chart, y);
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} "
      "{1}\" role=\"img\" font-family=\"sans-serif\" font-size=\"12\">\n<title>{2}</title>\n"
      "<rect width=\"{0}\" height=\"{1}\" fill=\"#fff\"/>\n{3}</svg>\n",
      page_width, std::ceil(y + 14), xml_text(chart.title), body);
}

}  // namespace pmsm_synth
