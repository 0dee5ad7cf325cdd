#pragma once

#include <glofrac/output/answer.h>
#include <glofrac/output/picture_series.h>

namespace glofrac::output {

/// The part of a report that shows the main curve, the crack and the stress. If there are pictures of several
/// steps, a slider goes through them and moves a marker along the curve. Without scripts it shows the last
/// one.
std::string viewer_section(const Outcome &outcome, const Answer &answer,
                           const PictureSeries::Stored &pictures);

/// A step with its t or its cycles, and its load.
std::string step_in_words(const Outcome &outcome, const Answer &answer, int step);

/// The JavaScript of the slider, and of the coordinates that are read off the pictures.
extern const char *const slider_script;
extern const char *const readout_script;
/// The JavaScript that defines solidView(element, outline), which returns a function that shows a
/// crack_surface on the element's canvas.
extern const char *const solid_view_script;

} // namespace glofrac::output
