// All the tests in one process, so that they share one browser.

import "./access.test.js";
import "./bad-input.test.js";
import "./conformance.test.js";
import "./editing.test.js";
import "./files.test.js";
import "./layout.test.js";
import "./lesson.test.js";
import "./picture.test.js";
import "./prompt.test.js";
import "./session.test.js";
import "./tour.test.js";
