// The search takes a leading hyphen for "without this word", so it would find nothing for an option such as --alpha.
const field = document.querySelector(".md-search__input");
field.addEventListener("input", () => {
  const words = field.value.replace(/(^|\s)-+(?=\w)/g, "$1");
  if (words !== field.value) {
    field.value = words;
  }
});
