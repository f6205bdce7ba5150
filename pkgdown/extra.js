// Lists a page's sections beside it.
const contents = document.getElementById("toc");
const headings = document.querySelectorAll("main h2[id]");
if (contents && headings.length === 0) contents.remove();
for (const heading of contents ? headings : []) {
  const link = document.createElement("a");
  link.className = "nav-link";
  link.href = "#" + heading.id;
  link.textContent = heading.textContent;
  contents.append(link);
}
