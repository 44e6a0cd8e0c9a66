// Small helpers for elements and canvases. Text enters the page as text nodes, never as markup.

/**
 * @template {Element} T
 * @param {ParentNode} root
 * @param {string} selector
 * @param {new () => T} type
 */
export function find(root, selector, type) {
  const element = root.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page lacks ${selector}`);
  return element;
}

/**
 * @param {string} tag
 * @param {...(Node | string)} children
 */
export function create(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

/**
 * Leaves equal text alone, which spares the browser a layout in most frames.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @param {string} name a custom property of the style sheet */
export function colourOf(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/**
 * Clears a canvas and returns its context, in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 * @param {{width: number, height: number}} size
 */
export function clearCanvas(canvas, size) {
  const width = Math.round(size.width * devicePixelRatio);
  const height = Math.round(size.height * devicePixelRatio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  if (!context) throw new Error("this browser has no canvas");
  context.reset();
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "11px system-ui, sans-serif";
  context.textBaseline = "middle";
  return context;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {[number, number]} from
 * @param {[number, number]} to
 * @param {number} gap the room left before `to`
 */
export function drawArrow(context, [fromX, fromY], [toX, toY], gap) {
  const angle = Math.atan2(toY - fromY, toX - fromX);
  const [x, y] = [toX - gap * Math.cos(angle), toY - gap * Math.sin(angle)];
  const head = 3 + 2 * context.lineWidth;
  context.beginPath();
  context.moveTo(fromX, fromY);
  context.lineTo(x, y);
  for (const turn of [-0.45, 0.45]) {
    context.moveTo(x - head * Math.cos(angle + turn), y - head * Math.sin(angle + turn));
    context.lineTo(x, y);
  }
  context.stroke();
}
