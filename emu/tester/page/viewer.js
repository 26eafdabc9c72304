// Shows each film on the page. Foreign text reaches the page through textContent alone.

const DOT = 4, PITCH = 5, CELL_WIDTH = 30, CELL_HEIGHT = 46, BORDER = 12;
const LINES_AROUND = 150; // of a long list, on each side of the moment
const SLIDER_STEPS = 100000;

function add(parent, tag, className = "", text = "")
{
    const element = parent.appendChild(document.createElement(tag));
    element.className = className;
    element.textContent = text;
    return element;
}

const MINUTE = 60e6, HOUR = 60 * MINUTE;
const MOST_IN_GALLERY = 1000;

const pad = (number, digits = 0) => number.toFixed(digits).padStart(digits ? digits + 3 : 2, "0");

// Gives 1.250, 4:01.250 or 12:04:01.250.
function clock(time)
{
    const seconds = Math.floor(time % MINUTE / 1e3) / 1e3;
    const minutes = Math.floor(time % HOUR / MINUTE);
    return time < MINUTE ? seconds.toFixed(3)
           : time < HOUR ? `${minutes}:${pad(seconds, 3)}`
                         : `${Math.floor(time / HOUR)}:${pad(minutes)}:${pad(seconds, 3)}`;
}

function inWords(time, digits)
{
    const hours = Math.floor(time / HOUR), minutes = Math.floor(time % HOUR / MINUTE);
    const seconds = (Math.floor(time % MINUTE / 10 ** (6 - digits)) / 10 ** digits).toFixed(digits);
    return `${hours ? `${hours} h ` : ""}${hours || minutes ? `${minutes} min ` : ""}${seconds} s`;
}

const span = time => time >= 1e6   ? inWords(time, 1)
                     : time >= 1e3 ? `${Math.floor(time / 1e3)} ms`
                                   : "under 1 ms";
const byOrder = (a, b) => a.order - b.order;

// The index of the last item that passes, in a list whose passing items come first; or -1.
function lastThat(items, passes)
{
    let low = 0, high = items.length;
    while (low < high) {
        const middle = (low + high) >> 1;
        if (passes(items[middle]))
            low = middle + 1;
        else
            high = middle;
    }
    return low - 1;
}

function addScreen(parent, film)
{
    const screen = add(parent, "canvas", "screen");
    screen.setAttribute("role", "img");
    screen.width = 2 * BORDER + film.columns * CELL_WIDTH - 6;
    screen.height = 2 * BORDER + film.shots[0].rows.length * CELL_HEIGHT - 7;
    return screen;
}

function drawScreen(canvas, film, shot)
{
    const [glass, unlit, lit] = shot.colors;
    const [cursorColumn, cursorRow, underline, block] = shot.cursor;
    const pen = canvas.getContext("2d");
    pen.fillStyle = glass;
    pen.fillRect(0, 0, canvas.width, canvas.height);
    const rows = shot.rows.map(number => film.rows[number].split(","));
    rows.forEach((cells, row) => {
        for (let line = 0; line < film.columns * 8; line++) {
            const column = line >> 3, y = line & 7;
            const atCursor = column === cursorColumn && row === cursorRow;
            const dots = film.patterns[cells[column]].charCodeAt(y) - 48;
            for (let x = 0; x < 5; x++) {
                const left = BORDER + column * CELL_WIDTH + x * PITCH;
                const top = BORDER + row * CELL_HEIGHT + y * PITCH;
                const isLit = dots >> (4 - x) & 1 || (atCursor && underline && y === 7);
                pen.fillStyle = isLit ? lit : atCursor && block ? lit + "70" : unlit;
                pen.fillRect(left, top, DOT, DOT);
            }
        }
    });
    const text = rows.map(cells => cells.slice(film.columns).join(","));
    canvas.setAttribute("aria-label", text.join("\n"));
}

// Most of the line is time. The rest is shared out evenly, so that what took no time has a place.
function placeItems(film, steps)
{
    const items = [ film.shots, steps, film.wire, film.warnings, film.output ].flat();
    const kept = items.filter(item => item.order >= film.shots[0].order).sort(byOrder);
    const start = film.shots[0].time, length = film.end - start;
    const share = length > 0 ? 0.85 : 0;
    let latest = 0;
    kept.forEach((item, index) => {
        latest = Math.max(latest, share ? (item.time - start) / length : 0);
        item.place = share * latest + (1 - share) * index / kept.length;
    });
    return kept;
}

function drawStrip(canvas, film, current)
{
    const pen = canvas.getContext("2d");
    const mark = (item, end, color, top, height) => {
        pen.fillStyle = color;
        pen.fillRect(item.place * canvas.width, top, Math.max(2, (end - item.place) * canvas.width),
                     height);
    };
    pen.clearRect(0, 0, canvas.width, canvas.height);
    film.shots.forEach((shot, index) => {
        const color = shot === current ? "#3b82f6" : index % 2 ? "#8888" : "#8884";
        mark(shot, film.shots[index + 1]?.place ?? 1, color, shot.whole ? 10 : 21,
             shot.whole ? 18 : 7);
    });
    film.wire.filter(item => item.kind === "key").forEach(item => mark(item, 0, "#2563eb", 0, 8));
    film.warnings.forEach(item =>
                              mark(item, 0, item.kind === "hint" ? "#2f81d6" : "#d97706", 0, 8));
    film.steps.filter(step => step.kind === "failed")
        .forEach(step => mark(step, 1, "#dc2626", 4, 4));
}

// Returns a function that shows the list with one line marked.
function makeList(parent, name, title, film, choose)
{
    const items = film[name];
    const box = add(parent, "div", `list ${name}${items.length ? "" : " empty"}`);
    add(box, "h3", "",
        title + (film.cut[name] ? " (the oldest were cut)"
                 : items.length ? ""
                                : ": none"));
    const list = add(box, "ol");
    return (current, dimsLater) => {
        const first = Math.max(0, current - LINES_AROUND);
        list.replaceChildren();
        items.slice(first, current + LINES_AROUND).forEach((item, index) => {
            const isLater = dimsLater && first + index > current;
            const line = add(list, "li", item.kind + (isLater ? " later" : ""));
            add(line, "time", "", item.kind === "not-run" ? "" : clock(item.time));
            add(line, "span", "", item.text);
            line.onclick = () => choose(item);
            if (first + index === current)
                line.setAttribute("aria-current", "true");
        });
        const marked = list.querySelector("[aria-current]");
        list.scrollTop = marked ? marked.offsetTop - list.clientHeight / 2 : 0;
    };
}

function describe(film, shot)
{
    const parts = [
        `Screen ${film.shots.indexOf(shot) + 1} of ${film.shots.length}`,
        `at ${inWords(shot.time, 3)}${shot.date ? ` (${shot.date})` : ""} for ${
            span(shot.until - shot.time)}`
    ];
    if (shot.paintings > 1)
        parts.push(`painted ${shot.paintings} times`);
    if (!shot.whole)
        parts.push("half-painted");
    if (shot.off)
        parts.push(shot.off === "power" ? "the power is off"
                                        : "the light is off, so the text is shown faintly");
    return parts.join(", ");
}

function showLights(row, film, shot)
{
    row.replaceChildren();
    shot.lights.forEach((state, index) => {
        const name = `${film.lights} ${index + 1}`;
        add(row, "span", `light ${state}`, name).setAttribute("aria-label", `${name} ${state}`);
    });
}

// The different whole screens, each with the ways in which the run left it: to which screen, and by
// which keys. A key that changed nothing within a second, or before the next, is left out.
function mapScreens(film)
{
    const screens = new Map();
    let last = null, pressed = [], nextKey = 0;
    for (const shot of film.shots.filter(each => each.whole)) {
        const name = shot.rows.join();
        if (!screens.has(name))
            screens.set(name, {shot, ways : []});
        for (; film.keys[nextKey]?.order < shot.order; nextKey++)
            pressed.push(film.keys[nextKey]);
        const screen = screens.get(name);
        if (screen === last)
            continue;
        const keys =
            pressed.filter(key => key.time === pressed.at(-1).time && shot.time - key.time <= 1e6)
                .map(key => key.text);
        last?.ways.push({to : screen, keys : keys.length ? keys : [ "…" ], cost : keys.length});
        pressed = [];
        last = screen;
    }
    return [...screens.values() ];
}

// Dijkstra's search from the first screen. A pause costs no key, and several in a row are one.
function findFewestKeys(screens)
{
    const waiting = new Set(screens.slice(0, 1));
    Object.assign(screens[0], {cost : 0, keys : []});
    while (waiting.size) {
        const from = [...waiting ].reduce((a, b) => b.cost < a.cost ? b : a);
        waiting.delete(from);
        for (const {to, keys, cost} of from.ways) {
            if (to.cost <= from.cost + cost)
                continue;
            const addsNothing = !cost && (from.keys.at(-1) ?? "…") === "…";
            Object.assign(to, {
                cost : from.cost + cost,
                keys : addsNothing ? from.keys : [...from.keys, ...keys ]
            });
            waiting.add(to);
        }
    }
}

function makeGallery(parent, film, choose)
{
    const screens = mapScreens(film);
    const box = add(parent, "details", "gallery");
    add(box, "summary", "",
        `The ${screens.length} different screens, each with the fewest keys that led to it`);
    box.hidden = screens.length < 2;
    box.addEventListener("toggle", () => {
        findFewestKeys(screens);
        // A clock or a marquee makes many screens, which must not hide those that keys lead to.
        const cameByItself = screen => screen.keys.at(-1) === "…";
        screens.sort((a, b) => cameByItself(a) - cameByItself(b) || a.cost - b.cost);
        const list = add(box, "div");
        for (const {shot, keys} of screens.slice(0, MOST_IN_GALLERY)) {
            const card = add(list, "button");
            drawScreen(addScreen(card, film), film, shot);
            add(card, "span", "", keys.join(" ") || "no key");
            card.onclick = () => choose(shot);
        }
        add(box, "p", "help",
            "… is a change that came by itself. The keys are pieced together from screen to screen, " +
                "so a host that remembers more than it shows may need others." +
                (screens.length > MOST_IN_GALLERY ? ` Only the first ${MOST_IN_GALLERY} are shown.`
                                                  : ""));
    }, {once : true});
}

class Viewer
{
    constructor(root, film)
    {
        const titles = {
            wire : "Commands and keys",
            warnings : "Warnings and hints",
            output : "Host output"
        };
        this.film = film;
        this.steps = film.steps.filter(step => step.kind !== "not-run");
        this.items = placeItems(film, this.steps);
        this.buildStage(add(root, "div", "stage"));
        this.showSteps = makeList(root, "steps", "Steps", film, step => this.goToStep(step));
        const panels = add(root, "div", "panels");
        this.panels = Object.keys(titles).map(name => {
            const show = makeList(panels, name, titles[name], film, item => this.goTo(item));
            return [ film[name], show ];
        });
        makeGallery(root, film, shot => {
            this.goTo(shot);
            root.scrollIntoView();
        });
        root.tabIndex = 0;
        root.onkeydown = event => this.press(event);
        const failed = this.steps.find(step => step.kind === "failed");
        if (failed)
            this.goToStep(failed);
        else
            this.goTo(film.shots.at(-1));
    }

    buildStage(stage)
    {
        const film = this.film;
        this.screen = addScreen(stage, film);
        this.lights = add(stage, "p", "lights");
        this.caption = add(stage, "p", "caption");
        this.strip = Object.assign(add(stage, "canvas", "strip"), {width : 1200, height : 28});
        this.slider = Object.assign(add(stage, "input"), {type : "range", max : SLIDER_STEPS});
        this.slider.setAttribute("aria-label", "Time");
        this.slider.oninput = () => this.drag(this.slider.value / SLIDER_STEPS);
        this.strip.onpointerdown = this.strip.onpointermove = event => {
            if (event.buttons)
                this.drag(event.offsetX / this.strip.clientWidth);
        };
        add(stage, "p", "help",
            "Drag the time line. ← and → step through the screens, ↑ and ↓ through the steps.");
        if (film.cut.shots)
            add(stage, "p", "cut",
                `The film was cut: it keeps the last ${film.shots.length} screens.`);
    }

    drag(place)
    {
        this.goTo(this.items[Math.max(0, lastThat(this.items, item => item.place <= place))]);
        this.slider.value = place * SLIDER_STEPS;
    }

    // A step goes to the screen that it was judged on, which may be older than the step.
    goToStep(step)
    {
        if (step.kind === "not-run")
            return;
        const shot = this.film.shots[step.shot];
        const next = this.film.shots[step.shot + 1];
        const isDuring = step.order > shot.order && (!next || step.order < next.order);
        const isLast = !next && step === this.steps.at(-1);
        this.goTo(isLast ? this.items.at(-1) : isDuring ? step : shot, step);
    }

    goTo(item, step = this.steps.findLast(each => each.order <= item.order))
    {
        const film = this.film;
        const hasCome = each => each.order <= item.order;
        this.shot = film.shots[Math.max(0, lastThat(film.shots, hasCome))];
        this.shot = film.shots.includes(item) ? item : this.shot;
        this.step = step;
        this.slider.value = (item.place ?? 0) * SLIDER_STEPS;
        this.caption.textContent = describe(film, this.shot);
        this.screen.classList.toggle("half-painted", !this.shot.whole);
        showLights(this.lights, film, this.shot);
        drawScreen(this.screen, film, this.shot);
        drawStrip(this.strip, film, this.shot);
        this.showSteps(film.steps.indexOf(step), false);
        this.panels.forEach(([ items, show ]) => show(lastThat(items, hasCome), true));
    }

    press(event)
    {
        const shots = this.film.shots;
        const shot = shots.indexOf(this.shot), step = this.steps.indexOf(this.step);
        const toShot = {
            ArrowLeft : shot - 1,
            ArrowRight : shot + 1,
            Home : 0,
            End : shots.length - 1
        }[event.key];
        const toStep = {ArrowUp : step - 1, ArrowDown : step + 1}[event.key];
        if (event.altKey || event.ctrlKey || event.metaKey || (toShot ?? toStep) === undefined)
            return;
        event.preventDefault();
        if (shots[toShot])
            this.goTo(shots[toShot]);
        else if (this.steps[toStep])
            this.goToStep(this.steps[toStep]);
    }
}

for (const data of document.querySelectorAll(".film-data")) {
    const film = JSON.parse(data.textContent);
    const root = Object.assign(document.createElement("div"), {className : "film"});
    for (const part of ["rows", "patterns"])
        film[part] = Object.keys(film[part]).sort((a, b) => film[part][a] - film[part][b]);
    film.warnings.sort(byOrder);
    data.after(root);
    new Viewer(root, film);
}
for (const mark of document.querySelectorAll(".golden mark"))
    mark.parentNode.scrollTop = mark.offsetTop - mark.parentNode.clientHeight / 3;
document.querySelector(".film")?.focus({preventScroll : true});
