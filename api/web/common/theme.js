/* Light, dark, or as the system has it. Canvases redraw on the window's `theme` event. */

const KEY = 'trajd-theme';
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');

/** @param {HTMLSelectElement} choice */
export function followTheme(choice) {
  const apply = () => {
    const system = systemIsDark.matches ? 'dark' : 'light';
    document.documentElement.dataset.theme = choice.value === 'system' ? system : choice.value;
    dispatchEvent(new Event('theme'));
  };
  choice.value = localStorage.getItem(KEY) ?? 'system';
  choice.addEventListener('change', () => {
    localStorage.setItem(KEY, choice.value);
    apply();
  });
  systemIsDark.addEventListener('change', apply);
  apply();
}

/**
 * The value of one of the style sheet's variables.
 * @param {string} name
 */
export function themed(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}
