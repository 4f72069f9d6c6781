// The ways to ask: a concept's name, or an image that is chosen, dropped or pasted.
import { addStyle, button, el, fill, input } from '../parts/dom.js';

export interface SearchBar {
  readonly element: HTMLElement;
  setConcepts(names: readonly string[]): void;
}

/** Images may be dropped anywhere on `area`. */
export function createSearchBar(
  area: HTMLElement,
  byConcept: (concept: string) => void,
  byImage: (file: File) => void,
): SearchBar {
  const names = Object.assign(el('datalist'), { id: 'concepts' });
  const box = input('search', 'Search by concept', { placeholder: 'Search by concept', className: 'grow' });
  box.setAttribute('list', names.id);
  box.onchange = () => {
    if (box.value.trim()) byConcept(box.value.trim());
    box.value = '';
  };
  const take = (files: FileList | null | undefined): void => {
    if (files?.length) byImage(files[0]);
  };
  const chooser = input('file', 'Image to search by', { accept: 'image/*', hidden: true });
  chooser.onchange = () => {
    take(chooser.files);
    chooser.value = '';
  };
  area.addEventListener('dragover', (event) => {
    event.preventDefault();
    area.classList.add('dropping');
  });
  area.addEventListener('dragleave', () => area.classList.remove('dropping'));
  area.addEventListener('drop', (event) => {
    event.preventDefault();
    area.classList.remove('dropping');
    take(event.dataTransfer?.files);
  });
  addEventListener('paste', (event) => area.hidden || take(event.clipboardData?.files));
  const choose = button('Search by image', () => chooser.click(), 'Or drop or paste one anywhere');
  return {
    element: el('div', 'search row', box, names, choose, chooser),
    setConcepts(all): void {
      fill(names, ...all.map((value) => Object.assign(el('option'), { value })));
      box.hidden = all.length === 0;
    },
  };
}

addStyle(`
  .search { flex: 0 1 340px; margin-left: auto; justify-content: end; }
  .dropping { position: relative; }
  .dropping::after { content: 'Drop an image to find shots like it'; position: absolute; inset: 10px; display: grid;
    place-items: center; font-size: 20px; background: #0b0e13dd; border: 2px dashed var(--accent); border-radius: 10px;
    pointer-events: none; }
`);
